"""Greedy and swaps on a table, toward a *welfare* that sums over the groups.

The least share itself gives no lead, as most seeds leave it as it is. So the welfare is −Σ (share + tiny)⁻ᵖ,
which cares more for the least group as p doubles. What cannot help that group still goes to the next.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import slot_fits
from imnb._cover.indexed import Index
from imnb._fair.table import WEIGHT, Planted, Table, give_back, planted, take
from imnb._runtime.control import Control
from imnb._runtime.jit import inline, kernel

_MOST_DOUBLINGS = 6  # p = 64. Beyond that, shares that differ by their sampling error would decide.
_MOST_SWEEPS = 3  # for each p
_GREEDY_TINY = 0.05  # of the likely shares. With less, the first picks chase single samples of empty groups.
_CLEARLY = 1 + 1e-9  # so that rounding cannot swap two seeds back and forth


class Welfare(NamedTuple):
    units: np.ndarray  # as in the table
    tiny: np.ndarray  # by group
    doublings: int  # p is 2 to this power; with 0, the welfare is Σ cover × unit instead
    costs: np.ndarray  # by slot: what a gain is divided by; ∞ bars the slot
    # Space to work in, by group.
    penalties: np.ndarray
    slopes: np.ndarray


def linear_greedy(table: Table, weights: np.ndarray, costs: np.ndarray) -> Planted:
    """Toward the weighted sum of the shares."""
    seeds = planted(table, np.empty(0, np.int64))
    welfare = _welfare(table._replace(units=weights * table.units), 0, 0, costs)
    _fill(table.rows, seeds, welfare, np.empty(len(costs), np.int64))
    return seeds


def fair_greedy(table: Table, likely_share: float, costs: np.ndarray) -> np.ndarray:
    """The slots, in the order picked."""
    seeds = planted(table, np.empty(0, np.int64))
    picks = np.empty(len(costs), np.int64)
    return picks[: _fill(table.rows, seeds, _welfare(table, _GREEDY_TINY * likely_share, 1, costs), picks)]


def after_swaps(table: Table, start: np.ndarray, sweeps: int, control: Control) -> list[np.ndarray]:
    """The slots after the swaps of each p. It makes about so many sweeps, and at least one for each p."""
    seeds = planted(table, start)
    picks = np.empty(len(seeds.chosen), np.int64)
    found = []
    for doublings in range(1, _MOST_DOUBLINGS + 1):
        welfare = _welfare(table, 0, doublings, np.ones(len(picks)))
        for _ in range(min(max(sweeps // _MOST_DOUBLINGS, 1), _MOST_SWEEPS)):
            control.check()
            swapped = _sweep(table.rows, seeds, welfare)
            if not _fill(table.rows, seeds, welfare, picks) and not swapped:
                break
        found.append(np.flatnonzero(seeds.chosen))
    return found


def _welfare(table: Table, tiny: float, doublings: int, costs: np.ndarray) -> Welfare:
    tinies = np.full(len(table.units), max(tiny, WEIGHT * table.units.max()))
    return Welfare(table.units, tinies, doublings, costs, *np.empty((2, len(tinies))))


@kernel
def _fill(index: Index, seeds: Planted, welfare: Welfare, picks: np.ndarray) -> int:
    """Add the best slot while any fits and gains. Lists them, and returns how many."""
    count = 0
    while True:
        slot = _best_above(seeds, welfare, _take_stock(seeds, welfare), 0.0)
        if slot < 0:
            return count
        take(index, seeds, slot)
        picks[count] = slot
        count += 1


@kernel
def _sweep(index: Index, seeds: Planted, welfare: Welfare) -> bool:
    """Take each seed out in turn, and put in the slot that then gains most. Returns whether any changed."""
    swapped = False
    for leaving in range(len(seeds.chosen)):
        if seeds.chosen[leaving]:
            give_back(index, seeds, leaving)
            least = _take_stock(seeds, welfare)
            entering = _best_above(seeds, welfare, least, _CLEARLY * _gain(seeds, welfare, least, leaving))
            swapped |= entering >= 0
            take(index, seeds, leaving if entering < 0 else entering)
    return swapped


@inline
def _take_stock(seeds: Planted, welfare: Welfare) -> float:
    """Note each group's penalty, and how fast that falls. Returns the least share, whose penalty is 1."""
    least = np.inf
    for group in range(len(seeds.covers)):
        least = min(least, _share(welfare, group, seeds.covers[group]))
    for group in range(len(seeds.covers)):
        share = _share(welfare, group, seeds.covers[group])
        welfare.penalties[group] = _penalty(welfare, least / share)
        welfare.slopes[group] = welfare.units[group]
        if welfare.doublings:
            welfare.slopes[group] *= (1 << welfare.doublings) * welfare.penalties[group] / share
    return least


@inline
def _best_above(seeds: Planted, welfare: Welfare, least: float, best_rate: float) -> int:
    """The slot that fits and has the best rate, if that is above `best_rate`; else −1."""
    groups = len(seeds.covers)
    best = -1
    for slot in range(len(seeds.chosen)):
        # The welfare is concave, so its slopes bound the gain.
        at_most = 0.0
        for group in range(groups):
            at_most += welfare.slopes[group] * seeds.gains[np.uint64(slot * groups + group)]
        cost = welfare.costs[slot]
        if at_most > best_rate * cost and not seeds.chosen[slot] and slot_fits(seeds.uses, slot):
            gain = _gain(seeds, welfare, least, slot) if welfare.doublings else at_most
            if gain > best_rate * cost:
                best = slot
                best_rate = gain / cost
    return best


@inline
def _gain(seeds: Planted, welfare: Welfare, least: float, slot: int) -> float:
    groups = len(seeds.covers)
    gain = 0.0
    for group in range(groups):
        added = seeds.gains[np.uint64(slot * groups + group)]
        if added:
            share = _share(welfare, group, seeds.covers[group] + added)
            gain += welfare.penalties[group] - _penalty(welfare, least / share)
    return gain


@inline
def _share(welfare: Welfare, group: int, cover: int) -> float:
    return cover * welfare.units[group] + welfare.tiny[group]


@inline
def _penalty(welfare: Welfare, ratio: float) -> float:
    for _ in range(welfare.doublings):
        ratio *= ratio
    return ratio
