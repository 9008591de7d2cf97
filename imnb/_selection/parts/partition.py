"""RandGreedi's first half: deal vertices into random parts, and select in each at its owner."""

import itertools

import numpy as np

from imnb._runtime.clock import phase
from imnb._runtime.jit import kernel
from imnb._runtime.streams import draw
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection.parts.lazy import LazyGreedy
from imnb._selection.parts.lists import ids_of, merged, pieces_of, sliced, taken
from imnb._selection.parts.picks import NO_PICKS, Picks, together

_WORTH_THREADS = 2**17  # ids


class Parts:
    """A lazy greedy for each of this rank's parts. Every rank makes one together.

    Only the `candidates` are dealt; None stands for all vertices. `samples` is more than any sample's id.
    """

    def __init__(self, pool: Pool, owners: range, candidates: np.ndarray | None) -> None:
        self._rank, room = pool.rank, pool.room
        if candidates is None:
            key, allowed = (
                (pool.rank.settings.parts, owners),
                np.flatnonzero(room.close(np.ones(room.n, bool))),
            )
            lists_by_part, self.samples = pool.derived(key, lambda: _shuffled(pool, allowed, owners))
        else:
            lists_by_part, self.samples = _shuffled(pool, candidates, owners)
        self._greedies = {part: LazyGreedy(pool, lists, room) for part, lists in lists_by_part.items()}
        self._large = sum(len(ids_of(lists)) for lists in lists_by_part.values()) > _WORTH_THREADS
        self._most = room.most

    def next_picks(self, quota: int, least: int) -> Picks:
        """Let each part pick on, to `quota` picks in all and while they gain `least` or more."""
        before = [(greedy, greedy.count) for greedy in self._greedies.values()]
        self._advance(quota, least)
        return together([_picks_of(greedy, start) for greedy, start in before if greedy.count > start])

    def best_at_rank_zero(self) -> Picks:
        """Finish every part, and bring the one that covers most to rank 0. Ties go to the lower part."""
        comm = self._rank.comm
        self._advance(self._most, 1)
        own = max(((each.finish().cover, -part) for part, each in self._greedies.items()), default=(0, 1))
        best = max(tuple(offer.tolist()) for offer in comm.gather_all(np.array(own, np.int64)))
        picks = _picks_of(self._greedies[-own[1]], 0) if own == best and own[0] else NO_PICKS
        return together([Picks.unpacked(message) for message in comm.gather(picks.packed())])

    def _advance(self, count: int, least: int) -> None:
        greedies = list(self._greedies.values())
        if self._large and self._rank.workers.count > 1:
            self._rank.workers.share(greedies, lambda _, greedy: greedy.advance(count, least))
        else:
            for greedy in greedies:
                greedy.advance(count, least)


def parts_of(pool: Pool, vertices: np.ndarray) -> np.ndarray:
    """A hash of the seed and the vertex, so that nobody need deal the vertices that do not matter."""
    bits = np.empty(len(vertices), np.uint64)
    _hash_all(pool.rank.stream("partition"), vertices, bits)
    return (bits % np.uint64(pool.rank.settings.parts)).astype(np.int64)


def _picks_of(greedy: LazyGreedy, start: int) -> Picks:
    found = slice(start, greedy.count)
    return Picks(taken(greedy.lists, greedy.slots[found]), greedy.gains[found].astype(np.uint32))


@phase("all-to-all")
def _shuffled(pool: Pool, vertices: np.ndarray, owners: range) -> tuple[dict[int, Lists], int]:
    comm, parts = pool.rank.comm, pool.rank.settings.parts
    part_of = parts_of(pool, vertices)
    by_part = np.argsort(part_of.astype(np.min_scalar_type(parts)), kind="stable")  # narrow, so by radix
    vertices, part_of = vertices[by_part], part_of[by_part]
    # Each owner takes a run of parts, so its vertices are a run too.
    places = np.clip(np.arange(comm.size + 1) - owners.start, 0, len(owners)).tolist()
    cuts = np.searchsorted(part_of, [-(-parts * place // len(owners)) for place in places]).tolist()
    messages = comm.exchange(pieces_of(pool.store.marginals(), vertices, cuts))
    pool.rank.control.check()
    mine = slice(cuts[comm.rank], cuts[comm.rank + 1])
    lists, samples = merged(vertices[mine], messages)
    starts = [*np.flatnonzero(np.diff(part_of[mine], prepend=-1)).tolist(), len(lists.elements)]
    runs = itertools.pairwise(starts)
    return {int(part_of[mine][start]): sliced(lists, start, stop) for start, stop in runs}, samples


@kernel
def _hash_all(key: np.uint64, vertices: np.ndarray, bits: np.ndarray) -> None:
    for at in range(len(vertices)):
        bits[at] = draw(key, vertices[at])
