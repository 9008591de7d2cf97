"""RandGreedi's first half: deal the vertices into random parts, and bring each part's lists to its owner."""

import itertools

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection.parts.lazy import LazyGreedy
from imnb._selection.parts.lists import lengths_of, merged


def local_greedies(pool: Pool, owners: range) -> dict[int, LazyGreedy]:
    """A lazy greedy, not yet started, for each of this rank's parts that has a vertex."""
    parts = pool.rank.settings.parts
    lists_by_part = pool.derived((parts, owners), lambda: _shuffled(pool, parts, owners))
    room = pool.room
    return {part: LazyGreedy(pool, lists, room) for part, lists in lists_by_part.items()}


def finish_all(pool: Pool, greedies: dict[int, LazyGreedy]) -> None:
    pool.rank.workers.share(list(greedies.values()), lambda _, greedy: greedy.finish())


def best_part(pool: Pool, greedies: dict[int, LazyGreedy]) -> tuple[int, LazyGreedy | None]:
    """The rank that owns the best finished part, and on that rank the part. Ties go to the lower part."""
    cover, negated_part = max(((g.finish().cover, -part) for part, g in greedies.items()), default=(-1, 0))
    offers = [
        offer.tolist() for offer in pool.rank.comm.gather_all(np.array([cover, negated_part], np.int64))
    ]
    owner = offers.index(max(offers))
    return owner, greedies.get(-negated_part) if owner == pool.rank.comm.rank else None


def picked_lists(greedy: LazyGreedy) -> dict[int, np.ndarray]:
    return {int(greedy.lists.elements[slot]): greedy.lists.of(slot) for slot in greedy.slots[: greedy.count]}


@phase("all-to-all")
def _shuffled(pool: Pool, parts: int, owners: range) -> dict[int, Lists]:
    rank, comm = pool.rank, pool.rank.comm
    vertices, part_of = _dealt(pool, parts)
    # Each owner takes a run of parts, so its vertices are a run too.
    first_parts = [-(-parts * owners.index(r) // len(owners)) if r in owners else 0 for r in range(comm.size)]
    cuts = np.searchsorted(part_of, [*first_parts, parts])
    runs = [slice(start, stop) for start, stop in itertools.pairwise(cuts)]
    local = pool.store.marginals().lists(vertices, pool.first_id)
    lengths = lengths_of(local)
    their_lengths = comm.exchange([lengths[run] for run in runs])
    their_ids = comm.exchange([local.ids[local.offsets[run.start] : local.offsets[run.stop]] for run in runs])
    del local
    rank.control.check()
    mine = runs[comm.rank]
    return _split(merged(vertices[mine], their_lengths, their_ids), part_of[mine])


def _dealt(pool: Pool, parts: int) -> tuple[np.ndarray, np.ndarray]:
    """The vertices that may be seeds, by part and then by number, with the part of each."""
    campaign = pool.rank.campaign
    part_of = np.random.default_rng(pool.rank.stream("partition")).integers(parts, size=campaign.n)
    part_of[campaign.exclude] = parts
    # A narrow type lets NumPy sort by radix.
    vertices = np.argsort(part_of.astype(np.min_scalar_type(parts)), kind="stable")
    vertices = vertices[: campaign.n - len(campaign.exclude)]
    return vertices, part_of[vertices]


def _split(lists: Lists, part_of: np.ndarray) -> dict[int, Lists]:
    starts = np.flatnonzero(np.diff(part_of, prepend=-1)).tolist()
    return {
        int(part_of[start]): Lists(lists.elements[start:stop], lists.offsets[start : stop + 1], lists.ids)
        for start, stop in zip(starts, [*starts[1:], len(part_of)], strict=False)
    }
