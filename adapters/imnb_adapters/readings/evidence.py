"""How much two columns behave like the ends of edges, whatever they are called.

Ends share their values and look alike. Few rows are loops or repeats, where two unrelated columns would
make some by chance. A row number, a time, a flag or a fact about another column is no end.
"""

import math
from collections.abc import Sequence

import numpy as np

from imnb_adapters.readings.traits import Kind, Traits

# The most points that each finding gives or takes.
_SHARED_VALUES = 6.0
_ALIKE = 2.0
_FEWER_THAN_CHANCE = 3.0
_FOREST = 3.0
_MOSTLY_LOOPS = 8.0
_ROW_NUMBER = 3.0
_TIME = 3.0
_CONSTANT = 1.0
_FLAG = 4.5
_DESCRIPTION = 5.0

CONVINCING = 4.5  # a likeness that unrelated measurements seldom reach
_ENOUGH_ROWS = 18  # in a shorter table chance can do anything, so findings count for less
_TRUST_IN_NAMES = 0.7
_ENOUGH_FOR_FAULTS = 6  # rows beyond the third; a flag or a row number shows itself sooner
_FEW_VALUES = 6  # so few are more often categories than vertices
_CONFIRMATIONS = 5  # repeated values that must agree, before one column is said to follow from another


def evidence(first: Traits, second: Traits, others: Sequence[Traits]) -> float:
    rows = len(first.keys)
    points = likeness(first, second) + _fewer_repeats(first, second)
    if _describe_others(first, second, others):
        points -= _DESCRIPTION
    faults = sum(_CONSTANT if len(end.distinct) == 1 else _FLAG * end.is_flag for end in (first, second))
    is_star = len(first.distinct) == 1
    if (first.counts_rows or second.counts_rows) and not is_star:
        faults += _ROW_NUMBER
    if (first.is_epoch or second.is_epoch) and not shared_values(first, second):
        faults += _TIME
    trust = min(1, rows / _ENOUGH_ROWS)
    if _share_names(first, second):
        trust = max(trust, _TRUST_IN_NAMES)
    return points * trust - faults * min(1, max(0, rows - 3) / _ENOUGH_FOR_FAULTS)


def _share_names(first: Traits, second: Traits) -> bool:
    """Small numbers meet by chance, and categories in the same row. Names in different rows do neither."""
    are_names = first.kind is second.kind is Kind.NAMES and not (first.is_flag or second.is_flag)
    return are_names and shared_values(first, second) > 0 and not (first.keys == second.keys).any()


def likeness(first: Traits, second: Traits) -> float:
    """The points for holding the same things, but not in the same rows."""
    if not len(first.distinct) or not len(second.distinct):
        return -_ALIKE
    shared, here, there = np.intersect1d(first.distinct, second.distinct, True, return_indices=True)
    either = len(first.distinct) + len(second.distinct) - len(shared)
    rows = len(first.keys)
    loops = int(np.count_nonzero((first.keys == second.keys) & first.filled))
    if loops > rows / 2:
        return -_MOSTLY_LOOPS
    if first.kind is not second.kind and not len(shared):
        return -_ALIKE / 2
    is_forest = not loops and (_is_forest(first, second) or _is_forest(second, first))
    if not is_forest and (_is_rating(first, second) or _is_rating(second, first)):
        return 0.0
    points = _SHARED_VALUES * math.sqrt(len(shared) / either) + _ALIKE * _resemblance(first, second)
    chance = float(first.tally[1][here] @ second.tally[1][there]) / rows
    if chance / 4 < loops < 4 * chance + 1 and (first.kind is Kind.WHOLE or either < _FEW_VALUES):
        points /= 2  # any two columns of small numbers or of a few words meet so
    if not _share_names(first, second):
        points *= min(1, either / _FEW_VALUES)
    return points + max(_below_chance(loops, chance), _FOREST * is_forest)


def shared_values(first: Traits, second: Traits) -> int:
    return len(np.intersect1d(first.distinct, second.distinct, assume_unique=True))


def _is_forest(parents: Traits, children: Traits) -> bool:
    """Whether each child has one row, most parents are children too, and no chain of parents closes."""
    if not children.is_unique or parents.is_unique or len(parents.distinct) < 3:
        return False
    count = len(children.keys)
    places = np.minimum(np.searchsorted(children.distinct, parents.keys), count - 1)
    is_child = children.distinct[places] == parents.keys
    if 2 * shared_values(parents, children) <= len(parents.distinct):
        return False
    above = np.full(count + 1, count)  # the last place stands for any root
    above[children.codes] = np.where(is_child, places, count)
    for _ in range(count.bit_length()):
        above = above[above]
    return bool((above == count).all())


def _is_rating(column: Traits, other: Traits) -> bool:
    """Its few small numbers are bound to be among many ids."""
    return column.is_small_scale and len(other.distinct) > 2 * max(len(column.distinct), _FEW_VALUES + 1)


def _resemblance(first: Traits, second: Traits) -> float:
    """From 0 to 1: how much of their range two columns of numbers share, or whether names have one style."""
    if first.kind is not Kind.WHOLE or second.kind is not Kind.WHOLE:
        return 0.0 if first.kind is not second.kind else 1.0 if first.style == second.style else 0.5
    lows = sorted([int(first.distinct[0]), int(second.distinct[0])])
    highs = sorted([int(first.distinct[-1]), int(second.distinct[-1])])
    return max(0, highs[0] - lows[1] + 1) / (highs[1] - lows[0] + 1)


def _below_chance(found: float, chance: float) -> float:
    """Chance leaves none of x expected cases with probability exp(−x), so that is x points."""
    return min(_FEWER_THAN_CHANCE, max(0.0, chance - 4 * found))


def _fewer_repeats(first: Traits, second: Traits) -> float:
    """Compares the pairs of rows that agree in both columns with those that agree in each."""
    rows = len(first.keys)
    chance = _agreeing(first.tally[1]) * _agreeing(second.tally[1]) / max(rows * (rows - 1) / 2, 1)
    if not chance:
        return 0.0
    return _below_chance(_agreeing(_joint_counts(first, second)), chance)


def _agreeing(counts: np.ndarray) -> float:
    return float(counts @ (counts - 1)) / 2


def _joint_counts(first: Traits, second: Traits) -> np.ndarray:
    both = first.filled & second.filled
    return np.unique((first.codes * len(first.keys) + second.codes)[both], return_counts=True)[1]


def _describe_others(first: Traits, second: Traits, others: Sequence[Traits]) -> bool:
    """As the departments of a sender and a receiver do."""
    if len(others) < 2:
        return False
    owners = [[other for other in others if _follows_from(end, other)] for end in (first, second)]
    return all(owners) and len({*owners[0], *owners[1]}) > 1


def _follows_from(column: Traits, other: Traits) -> bool:
    if not len(column.distinct) < len(other.distinct) <= len(other.keys) - _CONFIRMATIONS:
        return False
    seen = np.empty(len(other.distinct) + 1, np.int64)
    seen[other.codes] = column.codes
    return bool((seen[other.codes] == column.codes).all())


def are_same_graph(one: Sequence[Traits], other: Sequence[Traits]) -> bool:
    """Whether two pairs of columns differ only in their labels, as ids and names do."""
    patterns = []
    for pair in (one, other):
        _, firsts, codes = np.unique(np.concatenate([end.keys for end in pair]), True, True)
        patterns.append(firsts[codes])
    return np.array_equal(patterns[0], patterns[1])
