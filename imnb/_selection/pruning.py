"""Running GreediRIS or RandGreedi on the lists of only those vertices that can matter.

A vertex's count bounds its gain. So the parts' picks that gain at least a *cut-off* are the same with or
without the vertices of smaller counts. The receiver says whether it would have looked at any later pick; if
so, the cut-off is lowered. So the answer does not depend on the cut-offs. docs/selectors.md has the argument.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._sampling.pool import Pool
from imnb._selection import greedy
from imnb._selection.parts.forecast import likely_last_gain, note_last_gain
from imnb._selection.parts.gains import Counts, best_gains, leading_counts
from imnb._selection.parts.lazy import Selection, Verdict

_CANDIDATES_PER_PICK, _WIDENING = 16, 4
_IDS_PER_STREAM = 2**17  # they cost an owner as much as its messages cost the receiver


class Cut(NamedTuple):
    """What one pass works on."""

    candidates: np.ndarray | None  # None is every vertex, as in the papers
    cut_off: int
    largest: int  # count
    ids: int  # in the candidates' lists
    pruned: bool = True  # or by the papers' rules, which finish every part and weigh the best

    def owners(self, ranks: range) -> range:
        """Those of these ranks that it pays to give parts: their work then balances their messages."""
        return ranks[: 1 + math.isqrt(self.ids // _IDS_PER_STREAM)] if self.candidates is not None else ranks


OnePass = Callable[[Pool, Cut], Verdict]


def select(pool: Pool, one_pass: OnePass, ratio: float, quota: int) -> Selection:
    """`ratio` is the share of the best cover that the selector promises. Each part sends `quota` picks."""
    room, marginals = pool.room, pool.store.marginals()
    if not pool.rank.settings.prune:
        largest = int(leading_counts(pool, marginals, room, 1).counts.max(initial=1))
        return one_pass(pool, Cut(None, 1, largest, pool.members, pruned=False)).on_all_ranks(pool).selection
    least = likely_last_gain(pool)
    width = _CANDIDATES_PER_PICK * room.most * (_WIDENING if least else 1)
    # The best part makes up for streams that are too short.
    pruned = pool.rank.settings.parts * quota >= room.most
    while True:
        found = leading_counts(pool, marginals, room, width, max(least, 1))
        largest, ids = int(found.counts.max(initial=1)), int(found.counts.sum())
        cut = Cut(found.elements, found.bound + 1, largest, ids, pruned)
        answer, needed = one_pass(pool, cut).on_all_ranks(pool)
        if max(needed, 1) < cut.cut_off:
            least, width = needed, width * _WIDENING
        elif pruned and max(quota, len(answer.picks)) < room.most:
            pruned = False
        else:
            break
    note_last_gain(pool, needed)
    pool.rank.findings.details["pruning"] = {"candidates": len(found.elements), "cut_off": cut.cut_off}
    return answer if _keeps_promise(pool, answer, found, ratio) else _better_with_greedy(pool, answer)


def _keeps_promise(pool: Pool, answer: Selection, found: Counts, ratio: float) -> bool:
    """Whether the answer covers `ratio` of a bound on the best cover: the largest counts, or else gains."""
    room = pool.room
    largest = np.sort(found.counts)[::-1][: room.most]
    if answer.cover >= ratio * min(largest.sum() + (room.most - len(largest)) * found.bound, pool.stored):
        return True
    marginals = pool.store.marginals()
    marginals.cover(answer.picks)
    return answer.cover >= ratio * (answer.cover + room.largest_sum(*best_gains(pool, marginals, room)))


def _better_with_greedy(pool: Pool, answer: Selection) -> Selection:
    return max(answer, greedy.select(pool), key=lambda selection: selection.cover)
