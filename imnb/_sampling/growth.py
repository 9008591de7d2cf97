"""Growing a pool in steps, between which it may adopt sentinels, and keeps to the user's limits."""

import enum
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imnb._runtime.clock import current_clock
from imnb._runtime.errors import SystemLimit
from imnb._sampling.cutting import KEEP_WHOLE, Cutting
from imnb._sampling.interface import DeviceFull
from imnb._sampling.memory import WorkBytes, bytes_needed, too_large
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run

MOST_SAMPLES = 2**31 - 1  # sample ids and counts are 32-bit
_NO_LIMIT = 2**62
_FIRST_STEP = 8
_WORTH_A_STEP = 1.1  # times the size
_AMPLE_TIME = 4  # times what a long step is likely to take. With less, short ones tell the pace better.
_WORK_PER_STEP = 2**25  # for each thread: some tenths of a second between reports of progress
_ENOUGH_TO_FORECAST = 2**18  # samples; a forecast of memory from fewer could refuse a run that fits


class Halt(enum.StrEnum):
    """The option that stopped a pool short."""

    MAX_SAMPLES = "max_samples"
    TIME_LIMIT = "time_limit"
    MAX_MEMORY = "max_memory"


class _Offers(NamedTuple):
    """Ranks may differ in memory and threads, and must agree on the steps."""

    least_memory: int
    least_threads: int
    most_threads: int


@dataclass(frozen=True)
class Growth:
    """The rules by which a run's pool grows. Every rank calls the methods together."""

    run: Run
    work_bytes: WorkBytes
    cutting: Cutting = KEEP_WHOLE
    time_factor: float = 1.5  # a run's whole time, over its time up to the last sample; 0 ignores the time
    memory_halts: bool = False  # or else a pool that cannot fit is an error
    forecast: Callable[[Pool], int] = lambda pool: 0  # the samples that the whole run will want
    on_step: Callable[[Pool], object] = lambda pool: None

    def to(self, pool: Pool, wanted: int) -> Halt | None:
        """Grow to at least `wanted` samples, unless a limit that the user set stops it."""
        goal = min(wanted, self.run.settings.max_samples or wanted)
        while pool.size < goal:
            allowed, halt = self._most_allowed(pool)
            if allowed < min(goal, self._next_size(pool)):
                if allowed > _WORTH_A_STEP * pool.size:
                    self._step(pool, allowed, goal)
                return halt
            self._step(pool, goal, goal)
        return Halt.MAX_SAMPLES if pool.size < wanted else None

    def by_work(self, pool: Pool, most: int, work: float) -> Halt | None:
        """Grow to `most` samples, or until about this much work is done, as samples get cheaper."""
        while True:
            wanted = min(most, pool.size + int((work - pool.work) / pool.profile.sample_work))
            if wanted <= _WORTH_A_STEP * pool.size:
                return None
            if halt := self.to(pool, min(wanted, self._next_size(pool))):
                return halt

    def within_memory(self, pool: Pool, wanted: int, part: float = 1) -> None:
        """Grow to `wanted` samples, or as many as fit this part of the memory. Nothing else stops it."""
        while pool.size < wanted:
            fitting = self.most_that_fit(pool, part)
            if fitting < min(wanted, _WORTH_A_STEP * pool.size):
                return
            self._step(pool, min(wanted, fitting, self._next_size(pool)), wanted)

    def at_once(self, pool: Pool, size: int) -> None:
        """For a size that is known to fit, and to take little time."""
        if size > pool.size:
            self.run.control.report("sampling", pool.size, size)
            pool.grow(size)

    def most_that_fit(self, pool: Pool, part: float = 1) -> int:
        """How many samples like the present ones fit this part of every rank's memory."""
        if not pool.size:
            return _FIRST_STEP
        threads = self._offers.most_threads
        fixed = bytes_needed(self.run, pool, 0, self.work_bytes, threads)
        now = bytes_needed(self.run, pool, pool.size, self.work_bytes, threads)
        spare = part * self.least_memory - fixed
        return int(min(0.9 * pool.size * spare / max(now - fixed, 1), MOST_SAMPLES))

    @cached_property
    def _offers(self) -> _Offers:
        offers = self.run.comm.gather_all(np.array([self.run.memory, self.run.workers.count], np.int64))
        memory, threads = offers.values.reshape(-1, 2).T
        return _Offers(int(memory.min()), int(threads.min()), int(threads.max()))

    @property
    def least_memory(self) -> int:
        return self._offers.least_memory

    def _next_size(self, pool: Pool) -> int:
        """A power of two, whatever the ranks and threads, so that the sentinels do not depend on them."""
        doubled = 2 ** pool.size.bit_length()
        long_step = doubled * (4 if pool.stops.hide_samples else 8)
        if self.cutting.may_adopt(self.run, pool) or self._most_in_time(pool) < _AMPLE_TIME * long_step:
            return max(_FIRST_STEP, doubled)
        return max(_FIRST_STEP, long_step)

    def _most_allowed(self, pool: Pool) -> tuple[int, Halt]:
        fitting = self.most_that_fit(pool) if self.memory_halts else _NO_LIMIT
        return min((self._most_in_time(pool), Halt.TIME_LIMIT), (fitting, Halt.MAX_MEMORY))

    def _most_in_time(self, pool: Pool) -> int:
        limit = self.run.settings.time_limit
        if not limit or not pool.size or not self.time_factor:
            return _NO_LIMIT
        seconds_left = limit / self.time_factor - current_clock().working_seconds()
        more = max(seconds_left, 0) / max(pool.sample_seconds, 1e-12)
        return self.run.agreed(int(min(pool.size + more, _NO_LIMIT)))

    def _step(self, pool: Pool, goal: int, shown_goal: int) -> None:
        # Only a pool that then grows gains a sentinel, so a selection on the same size is still good.
        self.cutting.adopt(self.run, pool)
        size = min(goal, self._next_size(pool))
        self._require_memory(pool, size, goal)
        try:
            for pause, reached in enumerate(self._pauses(pool, size)):
                self.run.control.report("sampling", pool.size, shown_goal)
                pool.grow(reached, resumes=pause > 0)
                if pool.size < goal:
                    self.on_step(pool)
        except (DeviceFull, SystemLimit):
            raise
        except MemoryError:
            raise too_large(self.run, pool, goal, self.work_bytes) from None

    def _require_memory(self, pool: Pool, size: int, goal: int) -> None:
        """Refuse at once a goal that cannot fit, where that can be foreseen."""
        run = self.run
        foreseeable = pool.size >= _ENOUGH_TO_FORECAST and not self.cutting.may_adopt(run, pool)
        checked = goal if foreseeable and not (run.settings.time_limit or self.memory_halts) else size
        if bytes_needed(run, pool, checked, self.work_bytes) > run.memory:
            raise too_large(run, pool, max(goal, self.forecast(pool) if pool.size else 0), self.work_bytes)

    def _pauses(self, pool: Pool, size: int) -> list[int]:
        """The sizes on the way at which to report."""
        if not pool.size:
            return [size]
        threads = self._offers.least_threads * self.run.comm.size
        stride = _WORK_PER_STEP * threads / pool.profile.sample_work
        count = math.ceil((size - pool.size) / max(stride, 1))
        return [pool.size + (size - pool.size) * step // count for step in range(1, count + 1)]
