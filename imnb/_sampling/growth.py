"""Growing a pool in steps, between which it adopts sentinels and keeps to the user's limits."""

import math
import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from imnb._sampling.interface import DeviceFull
from imnb._sampling.memory import WorkBytes, bytes_needed, too_large
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._sampling.sentinels import adopt_sentinels, has_large_samples, most_sentinels

_FIRST_STEP = 8
_WORK_PER_STEP = 2**25  # for each thread: some tenths of a second
_ENOUGH_TO_FORECAST = 2**18
_MOST_SAMPLES = 2**31 - 1


class Growth:
    def __init__(
        self, rank: Rank, work_bytes: WorkBytes, purpose: str = "selection", stops: np.ndarray | None = None
    ) -> None:
        self._work_bytes, self._started = work_bytes, time.perf_counter()
        self.pool = Pool(rank, rank.campaign.included if stops is None else stops, purpose)
        self.most_sentinels = most_sentinels(rank.campaign)
        self.time_allowance = 1.5  # a run's whole time, over its time up to the last sample
        self.halted_by: str | None = None  # the option that stopped the last growth short
        # How many samples the whole run will want, judged from the pool so far.
        self.forecast: Callable[[Pool], int] = lambda pool: 0
        # Called between steps, on all ranks together.
        self.on_step: Callable[[Pool], object] = lambda pool: None
        # Lower bounds on the optimum's share that IMM has proved on this pool, by k and ε.
        self.proved: dict[tuple[int, float], float | None] = {}

    @property
    def rank(self) -> Rank:
        return self.pool.rank

    @cached_property
    def _least(self) -> list[int]:
        """The least memory and threads of any rank. Ranks may differ, and must agree on the steps."""
        rank = self.rank
        offers = rank.comm.gather_all(np.array([rank.memory, rank.workers.count], np.int64))
        return offers.values.reshape(-1, 2).min(axis=0).tolist()

    def to(self, wanted: int) -> bool:
        """Grow to at least `wanted` samples. Returns False if a limit that the user set stopped it."""
        target = min(wanted, self.rank.settings.max_samples or wanted)
        self.halted_by = "max_samples" if max(target, self.pool.size) < wanted else None
        while self.pool.size < target:
            if self._out_of_time(min(target, self._next_size())):
                self.halted_by = "time_limit"
                break
            # Only a pool that then grows gains a sentinel, so a selection on the same size is still good.
            adopt_sentinels(self.pool, self.most_sentinels)
            self._grow(min(target, self._next_size()), target)
        return self.halted_by is None

    def as_far_as_fits(self, wanted: int) -> None:
        """Grow to `wanted` samples, or to fewer if no more fit the memory."""
        while self.pool.size < (size := min(wanted, self._next_size(), self.most_that_fit())):
            self.to(size)
            if size < wanted and self.most_that_fit() < 1.1 * size:
                return

    def most_that_fit(self, share: float = 1) -> int:
        """How many samples like the present ones fit this share of every rank's memory."""
        pool = self.pool
        if not pool.size:
            return _FIRST_STEP
        memory = self._least[0]
        fixed, now = (bytes_needed(pool, size, self._work_bytes) for size in (0, pool.size))
        return int(min(0.9 * pool.size * (share * memory - fixed) / max(now - fixed, 1), _MOST_SAMPLES))

    def redraw_with_fewer_sentinels(self) -> None:
        size, self.most_sentinels = self.pool.size, self.pool.sentinels // 2
        self.pool = Pool(self.rank, self.rank.campaign.included)
        halted_by = self.halted_by
        if self.to(size):
            self.halted_by = halted_by

    def _next_size(self) -> int:
        """A power of two, whatever the ranks and threads, so that the sentinels do not depend on them."""
        careful = self.rank.settings.time_limit or self._may_adopt()
        factor = 1 if careful else 4 if self.pool.sentinels else 8
        return max(_FIRST_STEP, factor * 2 ** self.pool.size.bit_length())

    def _may_adopt(self) -> bool:
        return has_large_samples(self.pool) and self.pool.sentinels < self.most_sentinels

    def _out_of_time(self, size: int) -> bool:
        limit = self.rank.settings.time_limit
        if not limit or not self.pool.size:
            return False
        finish = (time.perf_counter() - self._started) * size / self.pool.size * self.time_allowance
        return bool(self.rank.agreed(finish > limit))

    def _grow(self, size: int, target: int) -> None:
        pool, rank = self.pool, self.rank
        foreseeable = pool.size >= _ENOUGH_TO_FORECAST and not self._may_adopt()
        checked = target if foreseeable and not rank.settings.time_limit else size
        if bytes_needed(pool, checked, self._work_bytes) > rank.memory:
            raise too_large(pool, max(target, self.forecast(pool) if pool.size else 0), self._work_bytes)
        affordable = _WORK_PER_STEP * self._least[1] * rank.comm.size * pool.size / max(pool.work, 1)
        steps = math.ceil((size - pool.size) / affordable) if pool.size else 1
        try:
            for reached in np.linspace(pool.size, size, steps + 1)[1:]:
                rank.control.report("sampling", pool.size, target)
                pool.grow(round(reached))
                if pool.size < target:
                    self.on_step(pool)
        except DeviceFull:
            raise
        except MemoryError:
            raise too_large(pool, max(target, size), self._work_bytes) from None
