"""IMM (Tang, Shi and Xiao, 2015), keeping one pool throughout under Chen's correction."""

import functools
from typing import NamedTuple

import numpy as np

from imnb._algorithms.choice import Choice, final_selection, growth_for, offered, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.best_cover import ONE_STEP, greedy_bound
from imnb._proof.concentration import optimum_at_most, rounded_size, share_at_least
from imnb._proof.history import record_stage
from imnb._proof.pilot import greedy_guide
from imnb._proof.scoring import stored_hits
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth, Halt
from imnb._sampling.pool import Pool, Profile
from imnb._sampling.run import Run
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select, selector_ratio

_SETTLING = 0.2  # of the final hits; seeds chosen on that many are within about 2% of the final ones
_NEAR = 1.03  # a share may still rise by this factor


def choose(run: Run, pool: Pool) -> Choice:
    campaign = run.campaign
    settings = run.settings
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure).for_reuse(campaign.n)
    growth = growth_for(run, forecast=functools.partial(_samples_foreseen, run, sizes))
    trials = _Trials(run, pool, sizes)
    # A sweep's earlier question may have proved the same bound on this pool.
    question = "IMM's bound", campaign.k, settings.epsilon
    least_share, halt = pool.remembered(question, lambda: _optimum_at_least(growth, pool, sizes, trials))
    halt = growth.to(pool, rounded_size(sizes.final_hits / (least_share or sizes.least_share))) or halt
    guide, redraw_halt = final_selection(growth, pool, trials.selection_on_whole_pool())
    halt = halt or redraw_halt
    guarantee = promised(run, guide, halt, selector_ratio(run) - settings.epsilon, least_share is not None)
    return Choice(guide.order, guarantee, guide, halt=halt)


def _optimum_at_least(
    growth: Growth, pool: Pool, sizes: SampleSizes, trials: "_Trials"
) -> tuple[float | None, Halt | None]:
    """The paper's Algorithm 2: halve a guess at the optimum's share until some seeds beat it."""
    for guess in sizes.guesses():
        size = max(pool.size, rounded_size(sizes.test_hits / guess))
        if trials.cannot_beat(guess, size):
            continue
        if halt := growth.to(pool, size):
            return None, halt
        share = trials.share_against(guess)
        if share >= sizes.margin * guess:
            return share / sizes.margin, None
    return sizes.least_share if sizes.assured else None, None


class _Trial(NamedTuple):
    """A selection, and the pool as it then was."""

    selection: Selection
    pool: Profile
    upper: float


class _Trials:
    """Shortcuts that save selections.

    The test holds for every seed set at once, so it may use the seeds of an earlier stage. Leaving out a
    stage can only lower the bound, so neither draws fewer samples than the proof needs.
    """

    def __init__(self, run: Run, pool: Pool, sizes: SampleSizes) -> None:
        self._run = run
        self._pool = pool
        self._sizes = sizes
        self._last: _Trial | None = None
        self._share = 1.0

    def cannot_beat(self, guess: float, size: int) -> bool:
        """Whether the last share rules the stage out, and its seeds would be no use to a later one."""
        useless = self._settled() or size * self._share < _SETTLING * self._sizes.final_hits
        return self._share * _NEAR < self._sizes.margin * guess and useless

    def share_against(self, guess: float) -> float:
        """What some seeds cover of the pool: the last ones if they beat the guess, else new ones."""
        run = self._run
        pool = self._pool
        sizes = self._sizes
        if self.selection_on_whole_pool():
            return self._share
        hits = self._hits_of_last_seeds()
        if self._last is None or hits < sizes.margin * guess * pool.size:
            selection = select(run, pool)
            offered(run, pool, selection)
            hits = selection.cover
            upper = optimum_at_most(run, pool, greedy_bound(run, pool, selection.picks, ONE_STEP))
            self._last = _Trial(selection, pool.profile, upper)
        # The seeds were chosen on this pool, so their bound must hold for every seed set at once.
        lower = share_at_least(hits, pool.size, sizes.log_sets + sizes.log_failure)
        record_stage(run, pool.size, lower, self._last.upper)
        self._share = hits / pool.size
        return self._share

    def selection_on_whole_pool(self) -> Selection | None:
        return self._last.selection if self._last and self._last.pool.size == self._pool.size else None

    def _settled(self) -> bool:
        return self._last is not None and self._last.selection.cover >= _SETTLING * self._sizes.final_hits

    @phase("selection")
    def _hits_of_last_seeds(self) -> int:
        """0 where a new selection is due: the pool may be the final one, or cuts its samples otherwise."""
        pool = self._pool
        last = self._last
        will_grow = pool.size * self._share * _NEAR < self._sizes.margin * self._sizes.final_hits
        if not (last and self._settled() and will_grow):
            return 0
        if not np.array_equal(pool.stops.elements, last.pool.stops.elements):
            return 0
        seeds = last.selection.picks
        return int(stored_hits(self._run, pool, seeds).sum() + pool.bases.of(seeds).sum())


def _samples_foreseen(run: Run, sizes: SampleSizes, pool: Pool) -> int:
    return int(max(sizes.final_hits, 2 * sizes.test_hits) * sizes.margin / greedy_guide(run, pool).share)
