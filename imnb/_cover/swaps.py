"""Local search: take each seed out in turn, and put in whichever candidate then gains most."""

from collections.abc import Sequence

import numpy as np

from imnb._campaign.constraint import Uses, slot_fits, use_slot
from imnb._cover.indexed import Index, choose, drop, gathered
from imnb._cover.problem import Problem
from imnb._runtime.arrays import is_among
from imnb._runtime.jit import inline, kernel
from imnb._selection.parts.lazy import Selection

_MOST_SWEEPS = 8  # later ones hardly gain
_SLOTS_SWEPT = 2**22  # in all sweeps; a larger problem gets just one, which gains most
_MOST_SWAPPED = 1000  # seeds; a sweep takes their number times the candidates'


def after_swaps(problem: Problem, kept: np.ndarray, starts: Sequence[np.ndarray]) -> Selection:
    """The best that any of these allowed sets becomes, in greedy's order, among the `kept` slots.

    All are given as slots of the problem, and the answer as elements.
    """
    message = np.zeros(1, np.int64)
    if index := gathered(problem, kept, merge=False):
        uses = problem.constraint.uses(problem.candidates[kept])
        found = [_searched(problem, index, uses, is_among(kept, start)) for start in starts]
        slots, cover = max(found, key=lambda selection: selection.cover)
        message = np.append(cover, problem.candidates[kept[slots]])
    message = problem.run.comm.broadcast(message)
    return Selection(message[1:], int(message[0]))


def _searched(problem: Problem, index: Index, uses: Uses, chosen: np.ndarray) -> Selection:
    uses = uses._replace(left=uses.left.copy())
    state = chosen, np.zeros(len(index.weights), np.int32), index.gains.copy()
    _take_chosen(index, uses, *state)
    sweeps = min(_SLOTS_SWEPT // max(problem.size, 1) + 1, _MOST_SWEEPS)
    for _ in range(sweeps if chosen.sum() <= _MOST_SWAPPED else 0):
        problem.run.control.check()
        if not _sweep(index, uses, *state):
            break
    slots = np.flatnonzero(chosen)
    cover = _put_in_order(index, slots, np.zeros(len(index.weights), np.int32), index.gains.copy())
    return Selection(slots, cover)


@kernel
def _take_chosen(
    index: Index, uses: Uses, chosen: np.ndarray, seeds_in: np.ndarray, gains: np.ndarray
) -> None:
    for slot in range(len(chosen)):
        if chosen[slot]:
            use_slot(uses, slot, 1.0)
            choose(index, slot, seeds_in, gains)


@inline
def _best_above(uses: Uses, chosen: np.ndarray, gains: np.ndarray, least: int) -> int:
    """The slot that fits and gains most, if that is more than `least`; else −1."""
    best = -1
    for slot in range(len(chosen)):
        if gains[slot] > least and not chosen[slot] and slot_fits(uses, slot):
            best = slot
            least = gains[slot]
    return best


@kernel
def _sweep(index: Index, uses: Uses, chosen: np.ndarray, seeds_in: np.ndarray, gains: np.ndarray) -> bool:
    """Returns whether the cover rose. At the end, one more seed comes in if any fits."""
    rose = False
    for leaving in range(len(chosen) + 1):
        has_left = leaving < len(chosen)
        if has_left and not chosen[leaving]:
            continue
        if has_left:
            use_slot(uses, leaving, -1.0)
            drop(index, leaving, seeds_in, gains)
        entering = _best_above(uses, chosen, gains, gains[leaving] if has_left else 0)
        rose |= entering >= 0
        if has_left:
            chosen[leaving] = False
            entering = leaving if entering < 0 else entering
        if entering >= 0:
            chosen[entering] = True
            use_slot(uses, entering, 1.0)
            choose(index, entering, seeds_in, gains)
    return rose


@kernel
def _put_in_order(index: Index, slots: np.ndarray, seeds_in: np.ndarray, gains: np.ndarray) -> int:
    """Greedy among these alone, in place. Returns their cover."""
    cover = 0
    for place in range(len(slots)):
        best = place
        for other in range(place, len(slots)):
            if gains[slots[other]] > gains[slots[best]]:
                best = other
        slots[place], slots[best] = slots[best], slots[place]
        cover += gains[slots[place]]
        choose(index, slots[place], seeds_in, gains)
    return cover
