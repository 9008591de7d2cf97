"""Samples for `fair`: a stream for each group, whose roots are that group's members."""

import numpy as np

from imnb._runtime.clock import phase
from imnb._runtime.communicator import own_numbers
from imnb._runtime.jit import kernel
from imnb._sampling.cpu.slab import ELEMENT, LAST
from imnb._sampling.growth import MOST_SAMPLES
from imnb._sampling.pool import Profile, Stops, work_of
from imnb._sampling.run import Run
from imnb._sampling.sentinels import SEEDS_PER_SENTINEL
from imnb._sampling.stream import Stream

_FIRST_SIZE = 32
_MOST_GROWTH = 16  # in a step; more takes fewer steps, and may overshoot where a few samples are giant
_WORK_PER_ROOT = 0.75  # finding it among the group's members


def group_stream(run: Run, purpose: str, group: int) -> Stream:
    """It holds a value for every vertex, so none is kept for long."""
    return Stream.of(run.for_group(group), f"{purpose}, group {group}", skip_lone=True)


def stops_for_groups(run: Run, plain: Profile) -> Stops:
    """A plain run's first few sentinels. Lookouts stand for them all, so they serve only a single one."""
    sentinels = plain.stops.sentinels[: run.campaign.constraint.most // SEEDS_PER_SENTINEL]
    is_single = len(sentinels) == len(plain.stops.sentinels) == 1
    return Stops(run.campaign.included, sentinels, plain.stops.lookouts if is_single else sentinels[:0])


class GroupPool:
    """The first samples of each group's stream. Every rank calls the methods together.

    It keeps members alone, as a pool for each group would keep a count of every element too.

    Attributes:
        slabs: By group, this rank's members.
        cut: By group, the samples that ended at each of `stops.seeds`.
    """

    def __init__(self, run: Run, purpose: str, stops: Stops) -> None:
        groups = len(run.campaign.group_values)
        self.stops = stops
        self.sizes = np.zeros(groups, np.int64)
        self.works = np.zeros(groups, np.int64)
        self.cut = np.zeros((groups, len(stops.seeds)), np.int64)
        self.slabs: list[list[np.ndarray]] = [[] for _ in range(groups)]
        self.members = 0
        self._run = run
        self._purpose = purpose

    @property
    def size(self) -> int:
        return int(self.sizes.sum())

    def sizes_for(self, parts: np.ndarray, work: float) -> np.ndarray:
        """In these proportions, as many samples like the present ones as this work draws."""
        scale = work / (parts @ (np.maximum(self.works, 1) / self.sizes))
        return np.clip(scale * parts, _FIRST_SIZE, MOST_SAMPLES).astype(np.int64)

    def grow_by_work(self, parts: np.ndarray, work: float, most: int = MOST_SAMPLES) -> None:
        """Toward these proportions, until about this much work is done or there are `most` samples in all."""
        caps = np.maximum(most * parts / parts.sum(), 1).astype(np.int64)
        if not self.size:
            self._grow(np.minimum(caps, _FIRST_SIZE))
        while True:
            wanted = np.minimum(self.sizes_for(parts, work), caps)
            is_last = (wanted <= _MOST_GROWTH * self.sizes).all()
            self._run.control.report("sampling", self.size, int(wanted.sum()))
            self._grow(_rounded_down(np.clip(wanted, self.sizes, _MOST_GROWTH * self.sizes)))
            if is_last:
                return

    def bases(self, group: int, elements: np.ndarray) -> np.ndarray:
        """For each element, the group's samples that count for it and are not stored."""
        return self.lone(group, elements) + (elements[:, None] == self.stops.seeds) @ self.cut[group]

    def lone(self, group: int, elements: np.ndarray) -> np.ndarray:
        """For each element, the lone samples that it would have been."""
        campaign = self._run.campaign
        assert campaign.fair is not None
        in_group = campaign.fair[elements % campaign.n] == group
        shares = Stream.of(self._run, self._purpose, skip_lone=True).lone_shares(elements)
        scale = campaign.total_value / campaign.group_values[group]
        return self.sizes[group] * scale * shares * in_group

    def gains(self, group: int, picks: np.ndarray) -> np.ndarray:
        """For every element, the group's samples that hold it and none of the picks."""
        campaign = self._run.campaign
        is_pick = np.zeros(campaign.elements, np.bool_)
        is_pick[picks] = True
        counts = np.zeros(campaign.elements, np.int32)
        for members in self.slabs[group]:
            _count_unmet(members, is_pick, counts)
        gains = self._run.comm.sum(counts).astype(float)
        own = np.flatnonzero(campaign.fair == group)
        gains[own] += self.lone(group, own)
        gains[self.stops.seeds] += self.cut[group]
        gains[picks] = 0
        return gains

    @phase("sampling")
    def _grow(self, sizes: np.ndarray) -> None:
        comm = self._run.comm
        drawn = np.zeros((len(sizes), 3 + len(self.stops.elements)), np.int64)
        for group in np.flatnonzero(sizes > self.sizes).tolist():
            stream = group_stream(self._run, self._purpose, group)
            store = stream.sampler.store(stream.key, self._run.memory)
            numbers = own_numbers(comm, int(self.sizes[group]), int(sizes[group]))
            visits, repeats, hits = store.extend(numbers, self.stops.elements)
            drawn[group] = store.members, visits, repeats, *hits
            self.slabs[group] += [members.copy() for members in store.slabs()]
        drawn = comm.sum(drawn.ravel()).reshape(drawn.shape)
        for group, count in enumerate((sizes - self.sizes).tolist()):
            visits, repeats = drawn[group, 1:3].tolist()
            self.works[group] += work_of(visits, repeats, count) + int(_WORK_PER_ROOT * count)
        self.members += int(drawn[:, 0].sum())
        at_seeds, at_lookouts = np.split(drawn[:, 3:], [len(self.stops.seeds)], axis=1)
        self.cut += at_seeds
        self.cut[:, -1:] += at_lookouts.sum(axis=1, keepdims=True)
        self.sizes = sizes


def _rounded_down(sizes: np.ndarray) -> np.ndarray:
    """To one of 32 sizes in each doubling, since a bound on the pool must hold at all that it could have."""
    dropped_bits = np.maximum(np.frexp(sizes)[1] - 6, 0)
    return sizes >> dropped_bits << dropped_bits


@kernel
def _count_unmet(members: np.ndarray, is_pick: np.ndarray, counts: np.ndarray) -> None:
    start = 0
    is_met = False
    for at in range(len(members)):
        is_met |= is_pick[members[at] & ELEMENT]
        if members[at] >= LAST:
            if not is_met:
                for member in members[start : at + 1]:
                    counts[member & ELEMENT] += 1
            start = at + 1
            is_met = False
