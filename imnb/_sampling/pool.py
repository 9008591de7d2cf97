"""Samples of a graph under a model, spread over the ranks. What is asked of them is the caller's business."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from imnb._campaign.campaign import no_elements
from imnb._runtime.clock import current_clock, phase
from imnb._runtime.communicator import own_numbers
from imnb._sampling.bases import Bases
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

Derived = TypeVar("Derived")

# *Work* is counted in visits to a vertex. These take about as long as one.
_SKIPS_PER_VISIT = 4  # lone samples
_REPEATS_PER_VISIT = 2  # arrivals at a vertex that the sample holds already


def work_of(visits: int, repeats: int, skips: int) -> int:
    return visits + repeats // _REPEATS_PER_VISIT + skips // _SKIPS_PER_VISIT


class Stops(NamedTuple):
    """A sample that meets one of these is *cut*: it is drawn no further, and only counted."""

    included: np.ndarray = no_elements()  # seeds of every answer
    sentinels: np.ndarray = no_elements()  # likely seeds, which giant samples hold
    lookouts: np.ndarray = no_elements()  # no seeds, but a sample that holds one nearly always holds those

    @property
    def seeds(self) -> np.ndarray:
        return np.concatenate([self.included, self.sentinels])

    @property
    def elements(self) -> np.ndarray:
        return np.concatenate(self)

    @property
    def hide_samples(self) -> bool:
        """Whether some allowed seeds cannot be judged, as they lack a stop."""
        return bool(len(self.sentinels) or len(self.lookouts))


class Profile(NamedTuple):
    """A pool in figures, from which later pools are planned."""

    size: int
    members: int  # of the stored samples
    cut: int
    visits: int
    work: int
    stops: Stops
    whole_sample_work: float  # on average, before any sentinel cut samples short
    sample_work: float  # on average, in the last step

    def details(self, selected_on: bool) -> dict[str, int]:
        """For `Result.details`."""
        sentinels = len(self.stops.sentinels) if selected_on else 0
        return {"sentinels": sentinels, "members": self.members, "work": self.visits}


class _Step(NamedTuple):
    """A pool's figures as they were when its last step began."""

    size: int
    visits: int
    repeats: int
    work: int
    whole_sample_work: float


class Pool:
    """The first `size` samples of a stream: those that are stored, and a base count for each element.

    Every rank calls the methods together.
    """

    def __init__(
        self, run: Run, stream: Stream, stops: Stops | None = None, whole_sample_work: float = 1
    ) -> None:
        self.stream = stream
        self.elements = run.campaign.elements
        self.most_sentinels = run.campaign.elements  # it falls if they prove to be in the way
        self.sample_seconds = 0.0  # on this rank, in the last step
        self.visits = 0
        self._repeats = 0
        self._drawn = 0  # samples, with those that were forgotten
        self._step = _Step(0, 0, 0, 0, whole_sample_work)
        self.work_per_visit = 1.0  # in the last step
        self._memory = run.memory
        self._remembered: dict[Hashable, Any] = {}
        self._start(Stops(run.campaign.included) if stops is None else stops)
        self.whole_sample_work = whole_sample_work  # as given, until whole samples are drawn

    def _start(self, stops: Stops) -> None:
        self.store = self.stream.sampler.store(self.stream.key, self._memory)
        self.stops = stops
        self.size = 0
        self.stored = 0
        self.members = 0
        self._cut_at_seeds = np.zeros(len(stops.seeds), np.int64)
        self._cut_at_lookouts = 0
        self._claims = np.ones(len(stops.seeds))  # each seed's part of the samples cut at lookouts
        self._sample_work = 1.0
        self._derived: dict[str, tuple[Hashable, Any]] = {}

    @property
    def cut(self) -> int:
        return int(self._cut_at_seeds.sum()) + self._cut_at_lookouts

    @property
    def work(self) -> int:
        """From totals, so that it is the same whatever the steps."""
        return work_of(self.visits, self._repeats, self._drawn if self.stream.sampler.skips_lone else 0)

    @property
    def met_by_included(self) -> int:
        return int(self.bases.of(self.stops.included).sum())

    @property
    def bases(self) -> Bases:
        """For selection. A cut sample counts for the seed that it stopped at, or that a lookout spared."""

        def build() -> Bases:
            claims = self._claims / max(self._claims.sum(), 1e-300)
            held = self._cut_at_seeds + (claims * self._cut_at_lookouts).astype(np.int64)
            # Less than one lone sample each decides nothing, and would make every element a candidate.
            size = self.size if self.size * self.stream.largest_lone_share >= 1 else 0
            return Bases(self.stream, size, self.elements, self.stops.seeds, held)

        return self.derived("bases", build)

    @property
    def lone_bases(self) -> Bases:
        """For upper bounds, which count every cut sample as met."""
        return self.derived("lone bases", lambda: Bases(self.stream, self.size, self.elements))

    @property
    def profile(self) -> Profile:
        sample_works = self.whole_sample_work, self._sample_work
        return Profile(self.size, self.members, self.cut, self.visits, self.work, self.stops, *sample_works)

    @phase("sampling")
    def grow(self, size: int, *, resumes: bool = False) -> None:
        """If it `resumes` a step after a pause, the figures are as if there had been none."""
        if not resumes:
            self._step = _Step(self.size, self.visits, self._repeats, self.work, self.whole_sample_work)
        started = current_clock().working_seconds()
        count = max(size - self.size, 1)
        drawn = self.store.extend(own_numbers(self.stream.comm, self.size, size), self.stops.elements)
        visits, repeats, *cut = self._recount(np.append(drawn[:2], drawn.hits)).tolist()
        seeds = len(self._cut_at_seeds)
        self._cut_at_seeds += np.array(cut[:seeds], np.int64)
        self._cut_at_lookouts += sum(cut[seeds:])
        self.sample_seconds = (current_clock().working_seconds() - started) / count
        self.visits += visits
        self._repeats += repeats
        self._drawn += size - self.size
        self.size = size
        self._measure_step()

    def add_sentinel(self, element: int) -> None:
        cut = self._cut_stored(np.array([element]))
        self.stops = self.stops._replace(sentinels=np.append(self.stops.sentinels, element))
        self._cut_at_seeds = np.append(self._cut_at_seeds, cut)
        self._claims = np.append(self._claims, cut / self.size)

    def add_lookouts(self, elements: np.ndarray) -> None:
        self._claims = (self.bases.held + 1) / self.size
        self._cut_at_lookouts += self._cut_stored(elements)
        self.stops = self.stops._replace(lookouts=np.concatenate([self.stops.lookouts, elements]))

    def start_over(self) -> None:
        """Forget every sample, and hide fewer from now on."""
        self.most_sentinels = len(self.stops.sentinels) // 2
        self._start(Stops(self.stops.included))

    def derived(self, name: str, build: Callable[[], Derived], version: Hashable = None) -> Derived:
        """`build()`, kept until the samples change or another version of it is asked for."""
        if name not in self._derived or self._derived[name][0] != version:
            self._derived.pop(name, None)  # it may be large
            self._derived[name] = version, build()
        return self._derived[name][1]

    def remembered(self, key: Hashable, build: Callable[[], Derived]) -> Derived:
        """`build()`, kept as the pool grows."""
        if key not in self._remembered:
            self._remembered[key] = build()
        return self._remembered[key]

    def _measure_step(self) -> None:
        step = self._step
        work = self.work - step.work
        visits = self.visits - step.visits
        self.work_per_visit = max(work_of(visits, self._repeats - step.repeats, 0) / max(visits, 1), 1)
        self._sample_work = max(work / max(self.size - step.size, 1), 1 / _SKIPS_PER_VISIT)
        if not self.stops.hide_samples:
            on_average = (step.whole_sample_work * step.size + work) / max(self.size, 1)
            self.whole_sample_work = max(on_average, self._sample_work / 4)

    def _cut_stored(self, elements: np.ndarray) -> int:
        before = self.stored
        self.store.cut(elements)
        self._recount(no_elements())
        return before - self.stored

    def _recount(self, others: np.ndarray) -> np.ndarray:
        """Count the stored samples of all ranks. The `others` are summed in the same message."""
        self._derived.clear()
        totals = self.stream.comm.sum(np.append([self.store.stored, self.store.members], others))
        self.stored, self.members = totals[:2].tolist()
        return totals[2:]
