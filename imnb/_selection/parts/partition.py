"""RandGreedi's first half: deal vertices into random parts, and select in each at its owner."""

import numpy as np

from imnb._runtime.clock import phase
from imnb._runtime.jit import kernel
from imnb._runtime.streams import draw
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.lazy import LazyGreedy
from imnb._selection.parts.lists import merged, pieces_of, taken
from imnb._selection.parts.picks import NO_PICKS, Picks


class Parts:
    """A lazy greedy for each of this rank's parts. Every rank makes one together.

    Only the `candidates` are dealt; None stands for all vertices. `samples` is more than any sample's id.
    """

    def __init__(self, run: Run, pool: Pool, owners: range, candidates: np.ndarray | None) -> None:
        constraint = run.campaign.constraint
        self._comm = run.comm
        self._parts = run.settings.parts
        self._most = constraint.most
        if candidates is None:
            allowed = np.flatnonzero(constraint.only_fitting(np.ones(constraint.n, bool)))
            # A sweep's next question may want the same all-to-all.
            dealt = pool.derived(
                "parts", lambda: _shuffled(run, pool, allowed, owners), (self._parts, owners)
            )
        else:
            dealt = _shuffled(run, pool, candidates, owners)
        lists, cuts, self.samples = dealt
        self._greedy = LazyGreedy(run, lists, pool.bases, constraint, cuts=cuts)

    def next_picks(self, quota: int, least: int) -> Picks:
        """Let each part pick on, to `quota` picks in all and while they gain `least` or more."""
        before = self._greedy.gains > 0
        self._greedy.advance(quota, least)
        return self._picks_at(np.flatnonzero((self._greedy.gains > 0) & ~before))

    def best_at_rank_zero(self) -> Picks:
        """Finish every part, and bring the one that covers most to rank 0. Ties go to the lower part."""
        comm = self._comm
        greedy = self._greedy
        greedy.advance(self._most)
        covers = np.add.reduceat(greedy.gains, greedy.cuts[:-1])
        message = np.empty(0, np.uint32)
        best_by_rank = comm.gather_all(np.array([covers.max(initial=0)])).values
        if best_by_rank.argmax() == comm.rank and covers.any():
            start, stop = greedy.cuts[covers.argmax() :][:2]
            message = self._picks_at(start + np.flatnonzero(greedy.gains[start:stop])).packed()
        message = comm.gather(message).values
        return Picks.unpacked(message) if len(message) else NO_PICKS

    def least_last_gain(self) -> int:
        """Over the finished parts of all ranks, or 0 if any is short of picks."""
        gains = self._greedy.gains[self._greedy.gains > 0]
        own = np.array([len(gains), gains.min(initial=2**31)])
        picks, least = self._comm.gather_all(own).values.reshape(-1, 2).T
        return int(least.min()) if picks.sum() == self._parts * self._most else 0

    def _picks_at(self, places: np.ndarray) -> Picks:
        greedy = self._greedy
        return Picks(taken(greedy.lists, greedy.slots[places]), greedy.gains[places].astype(np.uint32))


def parts_of(run: Run, vertices: np.ndarray) -> np.ndarray:
    """A hash of the seed and the vertex, so that nobody need deal the vertices that do not matter."""
    bits = np.empty(len(vertices), np.uint64)
    _hash_all(run.stream("partition"), vertices, bits)
    return (bits % np.uint64(run.settings.parts)).astype(np.int64)


@phase("all-to-all")
def _shuffled(run: Run, pool: Pool, vertices: np.ndarray, owners: range) -> tuple[Lists, np.ndarray, int]:
    """The whole lists of this rank's parts, the cuts between those parts, and a number above all ids."""
    comm = run.comm
    parts = run.settings.parts
    part_of = parts_of(run, vertices)
    by_part = np.argsort(part_of.astype(np.min_scalar_type(parts)), kind="stable")  # narrow, so by radix
    vertices = vertices[by_part]
    part_of = part_of[by_part]
    # Each owner takes a stretch of parts, so its vertices are a stretch too.
    places = np.clip(np.arange(comm.size + 1) - owners.start, 0, len(owners))
    cuts = np.searchsorted(part_of, -(-parts * places // len(owners)))
    messages = comm.exchange(pieces_of(pool.store.marginals(), vertices, cuts))
    run.control.check()
    mine = slice(cuts[comm.rank], cuts[comm.rank + 1])
    lists, samples = merged(vertices[mine], messages)
    return lists, np.flatnonzero(np.diff(part_of[mine], prepend=-1, append=parts)), samples


@kernel
def _hash_all(key: np.uint64, vertices: np.ndarray, bits: np.ndarray) -> None:
    for at in range(len(vertices)):
        bits[at] = draw(key, vertices[at])
