"""The job behind `Result.explain`: what each seed does alone, what is lost without it, and who can stand in.

A seed is missed in the samples that only it meets. A substitute wins back those of them that it is in, and
adds those that no seed meets. Substitutes are chosen on one pool and measured on another, since the best of
many looks better than it is on the samples that chose it.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import no_elements
from imnb._campaign.room import Room, Uses, slot_fits
from imnb._graph.network import Network
from imnb._jobs.questions import Question, ranks_for
from imnb._runtime.jit import inline, kernel
from imnb._runtime.site import Site
from imnb._sampling.cpu.slab import ELEMENT, LAST
from imnb._sampling.growth import Growth
from imnb._sampling.rank import Rank

NOBODY = -1
_FIRST_SAMPLES = 256


class Explanation(NamedTuple):
    """By seed. All but the substitutes, which are elements or NOBODY, are spreads."""

    alone: np.ndarray
    loss: np.ndarray
    substitutes: np.ndarray
    loss_with_substitute: np.ndarray


class _Missed(NamedTuple):
    """A pool, sorted by which seed each sample would miss."""

    size: int
    alone: np.ndarray  # by seed: the samples that it meets
    loss: np.ndarray  # by seed: those that no other meets
    borders: np.ndarray  # where the members of those start in `members`, for each seed
    members: np.ndarray
    unmet: np.ndarray  # by element: its samples that no seed meets


def explain_seeds(
    network: Network, site: Site, question: Question, order: np.ndarray, work: int
) -> Explanation:
    """For one rank. It draws samples with about `work` members in all."""
    with ranks_for(network, site, [question]) as [rank]:
        substitutes = _substitutes(
            rank.campaign.room(order), order, _missed(rank, order, "substitutes", work / 2)
        )
        missed = _missed(rank, order, "explaining", work / 2)
    owners = np.repeat(np.arange(len(order)), np.diff(missed.borders))
    won = np.bincount(owners[missed.members == substitutes[owners]], minlength=len(order))
    won += np.where(substitutes == NOBODY, 0, missed.unmet[substitutes])
    unit = rank.campaign.total_value / missed.size
    return Explanation(missed.alone * unit, missed.loss * unit, substitutes, (missed.loss - won) * unit)


def _missed(rank: Rank, order: np.ndarray, purpose: str, work: float) -> _Missed:
    growth = Growth(
        rank, lambda pool, member_bytes, samples: member_bytes + 8 * samples, purpose, no_elements()
    )
    growth.most_sentinels, pool = 0, growth.pool
    growth.to(_FIRST_SAMPLES)
    while 1.2 * pool.work < work and pool.size < growth.most_that_fit() / 1.2:
        growth.as_far_as_fits(int(pool.size * min(work / pool.work, 64)))
    places, unmet = (
        np.full(rank.campaign.elements, NOBODY, np.int32),
        np.zeros(rank.campaign.elements, np.int32),
    )
    places[order] = np.arange(len(order))
    alone, loss, lengths = np.zeros((3, len(order)), np.int64)
    runs = [(members, np.empty((min(len(members), pool.size), 3), np.int32)) for members in pool.store.runs()]
    runs = [(run, sole[: _tally(run, places, alone, loss, lengths, unmet, sole)]) for run, sole in runs]
    borders = np.append(0, lengths.cumsum())
    members, cursors = np.empty(borders[-1], np.int32), borders.copy()
    for run, sole in runs:
        _deal(run, sole, cursors, members)
    return _Missed(pool.size, alone, loss, borders, members, unmet)


def _substitutes(room: Room, order: np.ndarray, missed: _Missed) -> np.ndarray:
    """For each seed, the element that adds most to the others, of those that the terms allow in its place."""
    uses, allowed = room.uses(np.arange(len(missed.unmet))), np.ones(len(missed.unmet), np.bool_)
    allowed[order] = allowed[room.barred] = False
    ranking = np.flatnonzero(allowed & (missed.unmet > 0))
    ranking = ranking[np.argsort(-missed.unmet[ranking], kind="stable")]
    kinds = np.unique(
        np.dot(len(uses.left) ** np.arange(len(uses.rows)), uses.rows[:, ranking]), return_inverse=True
    )[1]
    count = _drop_outbid(ranking, kinds, uses.amounts.prod(axis=0), np.full(len(ranking), np.inf))
    substitutes = np.full(len(order), NOBODY)
    _choose(order, missed, ranking[:count], allowed, uses, np.zeros_like(missed.unmet), substitutes)
    return substitutes


@kernel
def _tally(
    run: np.ndarray,
    places: np.ndarray,
    alone: np.ndarray,
    loss: np.ndarray,
    lengths: np.ndarray,
    unmet: np.ndarray,
    sole: np.ndarray,
) -> int:
    """Count a run of samples. Lists (seed, start, end) of those that one seed meets, and says how many."""
    count = start = seeds = seed = 0
    for at in range(len(run)):
        place = places[run[at] & ELEMENT]
        if place != NOBODY:
            alone[place] += 1
            seeds, seed = seeds + 1, place
        if run[at] >= LAST:
            if seeds == 0:
                for member in run[start : at + 1]:
                    unmet[member & ELEMENT] += 1
            elif seeds == 1:
                sole[count, 0], sole[count, 1], sole[count, 2] = seed, start, at + 1
                loss[seed] += 1
                lengths[seed] += at + 1 - start
                count += 1
            start, seeds = at + 1, 0
    return count


@kernel
def _deal(run: np.ndarray, sole: np.ndarray, cursors: np.ndarray, members: np.ndarray) -> None:
    for row in range(len(sole)):
        for member in run[sole[row, 1] : sole[row, 2]]:
            members[cursors[sole[row, 0]]] = member & ELEMENT
            cursors[sole[row, 0]] += 1


@kernel
def _drop_outbid(ranking: np.ndarray, kinds: np.ndarray, costs: np.ndarray, cheapest: np.ndarray) -> int:
    """Keep only the elements that cost less than every better one of the same round and group."""
    count = 0
    for at in range(len(ranking)):
        if costs[ranking[at]] < cheapest[kinds[at]]:
            cheapest[kinds[at]], ranking[count] = costs[ranking[at]], ranking[at]
            count += 1
    return count


@inline
def _give_back(uses: Uses, slot: int, times: float) -> None:
    for limit in range(len(uses.rows)):
        uses.left[uses.rows[limit, slot]] += times * uses.amounts[limit, slot]


@kernel
def _choose(
    order: np.ndarray,
    missed: _Missed,
    ranking: np.ndarray,
    allowed: np.ndarray,
    uses: Uses,
    shared: np.ndarray,
    substitutes: np.ndarray,
) -> None:
    """A substitute either shares samples with the seed, or is the first of the `ranking` that fits."""
    for place in range(len(order)):
        _give_back(uses, order[place], 1.0)
        members, best = missed.members[missed.borders[place] : missed.borders[place + 1]], 0
        for element in ranking:
            if slot_fits(uses, element):
                substitutes[place], best = element, missed.unmet[element]
                break
        for element in members:
            shared[element] += 1
        for element in members:
            gain, shared[element] = shared[element] + missed.unmet[element], 0
            better = gain > best or (gain == best and element < substitutes[place])
            if better and allowed[element] and slot_fits(uses, element):
                substitutes[place], best = element, gain
        _give_back(uses, order[place], -1.0)
