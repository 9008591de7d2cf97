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
from imnb._sampling.run import Run
from imnb._selection import greedy
from imnb._selection.parts.counts import Counts
from imnb._selection.parts.gains import Gains, LastGains
from imnb._selection.parts.lazy import Selection, Verdict

_CANDIDATES_PER_PICK = 16  # fewer move fewer lists, in more passes
_WIDENING = 4
_IDS_PER_STREAM = 2**17  # they cost an owner as much as its messages cost the receiver


class Shortlist(NamedTuple):
    """What one pass works on."""

    candidates: np.ndarray | None  # None is every vertex, as in the papers
    cut_off: int
    largest: int  # count
    ids: int  # in the candidates' lists, or more
    pruned: bool = True  # or by the papers' rules, which finish every part and weigh the best

    def owners(self, ranks: range) -> range:
        """Those of these ranks that it pays to give parts: their work then balances their messages."""
        return ranks[: 1 + math.isqrt(self.ids // _IDS_PER_STREAM)] if self.candidates is not None else ranks


OnePass = Callable[[Run, Pool, Shortlist], Verdict]


def select(run: Run, pool: Pool, one_pass: OnePass, ratio: float, quota: int) -> Selection:
    """`ratio` is the part of the best cover that the selector promises. Each part sends `quota` picks."""
    constraint = run.campaign.constraint
    gains = Gains(run, pool, pool.bases)
    if not run.settings.prune:
        largest = int(gains.leading(constraint, 1).counts.max(initial=1))
        everyone = Shortlist(None, 1, largest, pool.members, pruned=False)
        return one_pass(run, pool, everyone).on_all_ranks(run).selection
    last_gains = LastGains.of(run, pool)
    least = last_gains.likely(pool.size)
    width = _CANDIDATES_PER_PICK * constraint.most * (_WIDENING if least else 1)
    # The best part makes up for streams that are too short.
    pruned = run.settings.parts * quota >= constraint.most
    while True:
        found = gains.leading(constraint, width, max(least, 1))
        ids = min(int(found.counts.sum()), pool.members)
        shortlist = Shortlist(found.elements, found.bound + 1, int(found.counts.max(initial=1)), ids, pruned)
        answer, needed = one_pass(run, pool, shortlist).on_all_ranks(run)
        if max(needed, 1) < shortlist.cut_off:
            least = needed
            width *= _WIDENING
        elif pruned and max(quota, len(answer.picks)) < constraint.most:
            pruned = False
        else:
            break
    last_gains.note(pool.size, needed)
    run.findings.details["pruning"] = {"candidates": len(found.elements), "cut_off": shortlist.cut_off}
    if _keeps_promise(run, pool, answer, found, ratio):
        return answer
    return max(answer, greedy.select(run, pool), key=lambda selection: selection.cover)


def _keeps_promise(run: Run, pool: Pool, answer: Selection, found: Counts, ratio: float) -> bool:
    """Whether the answer covers `ratio` of a bound on the best cover: the largest counts, or else gains."""
    constraint = run.campaign.constraint
    largest = np.sort(found.counts)[::-1][: constraint.most]
    by_counts = largest.sum() + (constraint.most - len(largest)) * found.bound
    if answer.cover >= ratio * min(by_counts, pool.size - pool.met_by_included):
        return True
    gains = Gains(run, pool, pool.bases)
    gains.marginals.cover(answer.picks)
    return answer.cover >= ratio * (answer.cover + gains.largest_sum(constraint.barring(answer.picks)))
