"""GreediRIS (Barik et al.): senders stream each part's seeds to rank 0, whose buckets choose among them.

A sender posts a batch each time its parts' gains have fallen to the next of a few levels that all share.
So the receiver merges the streams by sorting one batch from each. A process on its own plays both roles.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from imnb._runtime.arrays import is_among
from imnb._runtime.clock import current_clock, phase
from imnb._runtime.communicator import Communicator
from imnb._runtime.interrupts import uninterrupted
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection import pruning
from imnb._selection.parts.buckets import Buckets
from imnb._selection.parts.lazy import LazyGreedy, Selection, Verdict
from imnb._selection.parts.partition import Parts
from imnb._selection.parts.picks import NO_PICKS, Arrivals, Picks
from imnb._selection.pruning import Shortlist
from imnb._settings.options import Settings

RECEIVER = 0
_BATCHES = 6  # more let the buckets start sooner, and cost more messages


def select(run: Run, pool: Pool) -> Selection:
    return pruning.select(run, pool, _one_pass, ratio(run.settings), _quota(run))


def ratio(settings: Settings) -> float:
    """The paper's Lemma 3.3."""
    local = 1 - math.exp(-settings.alpha)
    merging = 0.5 - settings.delta
    return local * merging / (local + merging)


def _one_pass(run: Run, pool: Pool, shortlist: Shortlist) -> Verdict:
    comm = run.comm
    quota = _quota(run)
    senders = shortlist.owners(range(min(1, comm.size - 1), comm.size))
    with phase("receiver waiting" if comm.rank == RECEIVER and comm.size > 1 else "sender selection"):
        parts = Parts(run, pool, senders, shortlist.candidates)
        batches = (parts.next_picks(quota, level) for level in _levels(shortlist))
        if comm.rank == RECEIVER:
            own = ([batch] for batch in batches)
            stream = own if RECEIVER in senders else _received(comm, senders, len(_levels(shortlist)))
            buckets, arrivals = _filled_buckets(run, pool, shortlist, parts.samples, stream)
        elif comm.rank in senders:
            for batch in batches:
                comm.post(batch.packed(), RECEIVER)
            comm.flush()
        best_part = NO_PICKS if shortlist.pruned else parts.best_at_rank_zero()
        last_gain = 0 if shortlist.pruned or shortlist.candidates is None else parts.least_last_gain()
    if comm.rank != RECEIVER:
        return Verdict()
    offers, in_part = _with_best_part(arrivals, best_part)
    answer, needed = _decide(run, pool, shortlist, buckets, offers, best_part, in_part)
    if not shortlist.pruned:
        return Verdict(answer, last_gain)
    # Once every part has sent its quota, a lower cut-off would bring nothing more.
    all_arrived = offers.size == run.settings.parts * quota
    return Verdict(answer, max(needed, int(offers.gains.min())) if all_arrived else needed)


def _quota(run: Run) -> int:
    return math.ceil(round(run.settings.alpha * run.campaign.constraint.most, 9)) or 1


def _levels(shortlist: Shortlist) -> list[int]:
    """Falling to the cut-off, in whole numbers so that every rank's are the same."""
    steps = [(_BATCHES - batch) ** 3 for batch in range(1, _BATCHES + 1)]
    span = max(shortlist.largest - shortlist.cut_off, 0)
    return sorted({shortlist.cut_off + span * step // (2 * _BATCHES**3) for step in steps}, reverse=True)


def _received(comm: Communicator, senders: range, batches: int) -> Iterator[list[Picks]]:
    for _ in range(batches):
        yield [Picks.unpacked(comm.receive(sender, np.uint32)) for sender in senders]


def _filled_buckets(
    run: Run, pool: Pool, shortlist: Shortlist, samples: int, stream: Iterator[list[Picks]]
) -> tuple[Buckets, Arrivals]:
    most_picks = run.settings.parts * _quota(run) + run.campaign.constraint.most  # with the best part's
    arrivals = Arrivals(min(shortlist.ids, most_picks * shortlist.largest))
    with contextlib.ExitStack() as stack:
        with uninterrupted():  # their threads wait until they are closed
            buckets = Buckets(
                run.campaign.constraint.most,
                run.settings.delta,
                samples,
                run.workers.count - 1,
                current_clock(),
            )
            stack.callback(buckets.close)
        for batch in map(arrivals.add, stream):
            buckets.offer(
                batch.lists, pool.bases.of(batch.lists.elements), batch.gains if shortlist.pruned else None
            )
        run.findings.details["buckets"] = buckets.trace
        return buckets, arrivals


def _decide(
    run: Run,
    pool: Pool,
    shortlist: Shortlist,
    buckets: Buckets,
    offers: Picks,
    best_part: Picks,
    in_part: np.ndarray,
) -> Verdict:
    """The better of the best bucket and the best part, filled up to k; or the polished answer if it wins."""
    k = run.campaign.constraint.most
    better = buckets.best()
    if best_part.size and best_part.gains.sum() > offers.at(better).as_selection(pool.bases).cover:
        better = in_part
    ranking = np.concatenate([better, buckets.accepted(), in_part, np.arange(min(k, offers.size))])
    filled = offers.at(ranking[np.sort(np.unique(ranking, return_index=True)[1])[:k]])
    answer = filled.as_selection(pool.bases)
    needed = min(buckets.least_wanted(), int(filled.gains.min())) if filled.size == k else 0
    if not run.settings.polish:
        return Verdict(answer, needed)
    polish = LazyGreedy(
        run,
        offers.lists,
        pool.bases,
        run.campaign.constraint,
        claims=offers.gains if shortlist.pruned else None,
    )
    polished = polish.finish()
    return Verdict(polished if polished.cover >= answer.cover else answer, min(needed, polish.least_gain))


def _with_best_part(arrivals: Arrivals, best_part: Picks) -> tuple[Picks, np.ndarray]:
    """The arrivals and then the part's seeds that were not streamed; and where all the part's seeds are."""
    offers = arrivals.all()
    seeds = best_part.lists.elements
    if not best_part.size:
        return offers, np.empty(0, np.int64)
    arrivals.add([best_part.at(np.flatnonzero(~is_among(seeds, offers.lists.elements)))])
    offers = arrivals.all()
    return offers, np.flatnonzero(is_among(offers.lists.elements, seeds))
