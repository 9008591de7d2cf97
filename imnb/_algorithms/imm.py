"""IMM (Tang, Shi and Xiao, 2015), keeping one pool throughout under Chen's correction."""

from typing import NamedTuple

import numpy as np

from imnb._algorithms.choice import Choice, final_selection, offered, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.best_cover import ONE_STEP, best_cover_at_most
from imnb._proof.concentration import optimum_at_most, rounded_size, share_at_least
from imnb._proof.history import record_round
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._selection import greedy_plus
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select, selector_ratio

_SETTLING = 0.2  # of the final hits; seeds chosen on that many are within about 2% of the final ones
_NEAR = 1.03


def choose(growth: Growth) -> Choice:
    campaign, settings = growth.rank.campaign, growth.rank.settings
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure).for_reuse(campaign.n)
    growth.forecast = lambda pool: _samples_foreseen(pool, sizes)
    trials = _Trials(growth, sizes)
    # A sweep's earlier question may have proved the same bound on this pool.
    key = campaign.k, settings.epsilon
    least_share = growth.proved[key] = growth.proved.get(key) or _optimum_at_least(growth, sizes, trials)
    growth.to(rounded_size(sizes.final_hits / (least_share or sizes.least_share)))
    guide = final_selection(growth, trials.selection_on_whole_pool())
    guarantee = promised(growth, selector_ratio(growth.rank) - settings.epsilon, least_share is not None)
    return Choice(guide.order, guarantee, guide)


def _optimum_at_least(growth: Growth, sizes: SampleSizes, trials: "_Trials") -> float | None:
    """The paper's Algorithm 2: halve a guess at the optimum's share until some seeds beat it."""
    for guess in sizes.guesses():
        size = max(growth.pool.size, rounded_size(sizes.test_hits / guess))
        if trials.cannot_beat(guess, size):
            continue
        if not growth.to(size):
            return None
        if (share := trials.share_against(guess)) >= sizes.margin * guess:
            return share / sizes.margin
    return sizes.least_share if sizes.assured else None


class _Trial(NamedTuple):
    """A selection, and the pool as it then was."""

    selection: Selection
    size: int
    sentinels: int
    hits: int
    upper: float


class _Trials:
    """Shortcuts that save selections.

    The test holds for every seed set at once, so it may use the seeds of an earlier round. Leaving out a
    round can only lower the bound, so neither draws fewer samples than the proof needs.
    """

    def __init__(self, growth: Growth, sizes: SampleSizes) -> None:
        self._growth, self._sizes = growth, sizes
        self._last: _Trial | None = None
        self._share = 1.0

    def cannot_beat(self, guess: float, size: int) -> bool:
        """Whether the last share rules the round out, and its seeds would be no use to a later one."""
        useless = self._settled() or size * self._share < _SETTLING * self._sizes.final_hits
        return self._share * _NEAR < self._sizes.margin * guess and useless

    def share_against(self, guess: float) -> float:
        """What some seeds cover of the pool: the last ones if they beat the guess, else new ones."""
        pool, sizes = self._growth.pool, self._sizes
        if self._last and self._last.size == pool.size:
            return self._share
        hits = self._hits_of_last_seeds(pool)
        if self._last is None or hits < sizes.margin * guess * pool.size:
            selection = select(pool)
            offered(pool, selection)
            hits = pool.dropped + selection.cover
            upper = optimum_at_most(pool, best_cover_at_most(pool, selection.picks, ONE_STEP))
            self._last = _Trial(selection, pool.size, pool.sentinels, hits, upper)
        # The seeds were chosen on this pool, so their bound must hold for every seed set at once.
        lower = share_at_least(hits, pool.size, sizes.log_sets + sizes.log_failure)
        record_round(pool.rank, pool.size, lower, self._last.upper)
        self._share = hits / pool.size
        return self._share

    def selection_on_whole_pool(self) -> Selection | None:
        return self._last.selection if self._last and self._last.size == self._growth.pool.size else None

    def _settled(self) -> bool:
        return self._last is not None and self._last.hits >= _SETTLING * self._sizes.final_hits

    def _hits_of_last_seeds(self, pool: Pool) -> int:
        """0 where a new selection is due: the pool may be the final one, or has a sentinel that they lack."""
        will_grow = pool.size * self._share * _NEAR < self._sizes.margin * self._sizes.final_hits
        if not (self._last and self._settled() and will_grow) or pool.sentinels != self._last.sentinels:
            return 0
        return _hits(pool, self._last.selection.picks)


@phase("selection")
def _hits(pool: Pool, picks: np.ndarray) -> int:
    covered = np.zeros(pool.store.stored, np.bool_)
    covered[pool.store.marginals().lists(picks).ids] = True
    return pool.dropped + pool.rank.total(int(np.count_nonzero(covered)))


def _samples_foreseen(pool: Pool, sizes: SampleSizes) -> int:
    share = (pool.dropped + greedy_plus.select(pool).cover) / pool.size
    return int(max(sizes.final_hits, 2 * sizes.test_hits) * sizes.margin / share) if share else 0
