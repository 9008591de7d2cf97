"""GreediRIS (Barik et al.): senders stream each part's seeds to rank 0, whose buckets choose among them.

Streams are merged by falling local gain, then by the lower vertex. That order depends on neither the number
of ranks nor the arrival times, so neither does the answer. A process on its own plays both roles.
"""

import contextlib
import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from imnb._runtime.clock import current_clock, phase
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._selection.parts.buckets import Buckets
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection
from imnb._selection.parts.lists import lists_from, packed, unpacked
from imnb._selection.parts.partition import best_part, finish_all, local_greedies, picked_lists

RECEIVER = 0
Seed = tuple[int, int, np.ndarray]  # minus its local gain, its vertex, its samples


def select(pool: Pool) -> Selection:
    rank, comm = pool.rank, pool.rank.comm
    k = pool.room.most
    senders = range(min(1, comm.size - 1), comm.size)
    quota = math.ceil(round(rank.settings.alpha * k, 9)) or 1
    with phase("sender selection" if comm.rank in senders else "receiver waiting"):
        greedies = local_greedies(pool, senders)
        own_stream = heapq.merge(*(_found(greedy, quota) for greedy in greedies.values()))
        if comm.rank == RECEIVER:
            remote = [_received(rank, sender) for sender in senders if sender != RECEIVER]
            buckets = _filled_buckets(pool, k, heapq.merge(own_stream, *remote))
        else:
            _send(rank, own_stream)
        finish_all(pool, greedies)
        best_local = _best_part_at_receiver(pool, greedies)
    answer = _decide(pool, k, buckets, best_local) if comm.rank == RECEIVER else NOTHING
    return Selection.unpacked(comm.broadcast(answer.packed()))


def _found(greedy: LazyGreedy, quota: int) -> Iterator[Seed]:
    for index in range(quota):
        if not greedy.advance_to(index + 1):
            return
        slot = greedy.slots[index]
        yield -int(greedy.gains[index]), int(greedy.lists.elements[slot]), greedy.lists.of(slot)


def _send(rank: Rank, stream: Iterator[Seed]) -> None:
    for negated_gain, vertex, ids in stream:
        rank.comm.post(np.concatenate([np.array([-negated_gain, vertex], np.uint32), ids]), RECEIVER)
    rank.comm.post(np.empty(0, np.uint32), RECEIVER)


def _received(rank: Rank, sender: int) -> Iterator[Seed]:
    while len(message := rank.comm.receive(sender, np.uint32)):
        yield -int(message[0]), int(message[1]), message[2:]


def _filled_buckets(pool: Pool, k: int, stream: Iterator[Seed]) -> Buckets:
    rank = pool.rank
    buckets = Buckets(k, rank.settings.delta, pool.stored, max(1, rank.workers.count - 1), current_clock())
    with contextlib.closing(buckets):
        for _, vertex, ids in stream:
            buckets.offer(vertex, ids)
    rank.findings.details["buckets"] = buckets.trace
    return buckets


def _best_part_at_receiver(pool: Pool, greedies: dict[int, LazyGreedy]) -> dict[int, np.ndarray]:
    comm = pool.rank.comm
    comm.flush()
    owner, best = best_part(pool, greedies)
    lists = picked_lists(best) if best else {}
    if owner == RECEIVER:
        return lists
    if comm.rank == owner:
        comm.post(packed(lists.items()), RECEIVER)
        comm.flush()
    return unpacked(comm.receive(owner, np.uint32)) if comm.rank == RECEIVER else {}


def _decide(pool: Pool, k: int, buckets: Buckets, best_local: dict[int, np.ndarray]) -> Selection:
    """The better of the best bucket and the best part, filled up to k; or the polished answer if it wins."""
    in_bucket = {arrival.element: arrival.ids for arrival in buckets.best()}
    accepted = {arrival.element: arrival.ids for _, arrival in sorted(buckets.accepted.items())}
    better = max(in_bucket, best_local, key=lambda lists: _as_selection(pool, lists).cover)
    candidates = better | accepted | best_local
    answer = _as_selection(pool, dict(itertools.islice(candidates.items(), k)))
    if pool.rank.settings.polish:
        polished = LazyGreedy(pool, lists_from(candidates), pool.room).finish()
        if polished.cover >= answer.cover:
            return polished
    return answer


def _as_selection(pool: Pool, samples_of: dict[int, np.ndarray]) -> Selection:
    covered = np.zeros(pool.stored, np.bool_)
    for ids in samples_of.values():
        covered[ids] = True
    return Selection(np.array(list(samples_of), np.int64), int(np.count_nonzero(covered)))
