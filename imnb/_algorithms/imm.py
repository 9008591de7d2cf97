"""IMM (Tang, Shi and Xiao, 2015), keeping one pool throughout under Chen's correction."""

from typing import NamedTuple

import numpy as np

from imnb._algorithms.best_cover import ONE_STEP, best_cover_at_most
from imnb._algorithms.bounds import SampleSizes, rounded_size, share_at_least
from imnb._algorithms.choice import Choice, checked_selection, optimum_at_most, promised, record_round
from imnb._algorithms.growth import Growth
from imnb._sampling.pool import Pool
from imnb._selection.lazy import Selection
from imnb._selection.selectors import select, selector_ratio

_SETTLING = 0.2  # of the final hits; seeds chosen on that many are within about 2% of the final ones
_NEAR = 1.03


class _Trial(NamedTuple):
    """A selection, and the pool as it then was."""

    selection: Selection
    size: int
    sentinels: int
    hits: int


def choose(growth: Growth) -> Choice:
    campaign, settings = growth.rank.campaign, growth.rank.settings
    epsilon = settings["epsilon"]
    sizes = SampleSizes.of(campaign, epsilon, settings["failure"]).for_reuse(campaign.n)
    most_hits = max(sizes.final_hits, 2 * sizes.test_hits) * (1 + sizes.test_error)
    growth.forecast = lambda share: most_hits / share
    trial = _bound_optimum(growth, sizes) if (campaign.k, epsilon) not in growth.proved else None
    least_share = growth.proved.get((campaign.k, epsilon))
    growth.to(rounded_size(sizes.final_hits / (least_share or sizes.least_share)))
    selection = trial.selection if trial and trial.size == growth.pool.size else None
    order, best_cover = checked_selection(growth, selection)
    guarantee = promised(growth, selector_ratio(settings) - epsilon, least_share is not None)
    return Choice(order, growth.pool, optimum_at_most(growth.pool, best_cover), guarantee)


def _bound_optimum(growth: Growth, sizes: SampleSizes) -> _Trial | None:
    """Halve a guess of the optimum until seeds beat it. Returns the last selection.

    The test holds for every seed set at once, so it may use the seeds of an earlier round, and leaving out
    a round can only lower the bound. Together these spare most selections.
    """
    pool, key = growth.pool, (growth.rank.campaign.k, sizes.epsilon)
    margin, settling_hits = 1 + sizes.test_error, _SETTLING * sizes.final_hits
    trial: _Trial | None = None
    share = upper = 1.0
    for halving in range(1, sizes.halvings + 1):
        guess = 2.0**-halving
        if guess < sizes.least_share:
            break
        size = max(pool.size, rounded_size(sizes.test_hits / guess))
        settled = trial is not None and trial.hits >= settling_hits
        if share * _NEAR < margin * guess and (settled or size * share < settling_hits):
            continue
        if not growth.to(size):
            return trial
        if trial is None or trial.size < size:
            will_grow = size * share * _NEAR < margin * sizes.final_hits
            hits = _hits_again(pool, trial) if trial and settled and will_grow else 0
            if hits < margin * guess * size:
                selection = select(pool)
                hits = pool.dropped + selection.cover
                trial = _Trial(selection, size, pool.sentinels, hits)
                upper = optimum_at_most(pool, best_cover_at_most(pool, selection.picks, ONE_STEP))
            share = hits / size
            # The seeds were chosen on this pool, so their bound must hold for every seed set at once.
            record_round(
                pool.rank, size, share_at_least(hits, size, sizes.log_sets + sizes.log_failure), upper
            )
        if share >= margin * guess:
            growth.proved[key] = share / margin
            return trial
    if sizes.assured:
        growth.proved[key] = sizes.least_share
    return trial


def _hits_again(pool: Pool, trial: _Trial) -> int:
    """What earlier seeds cover of the pool, unless it has since been cut by a sentinel that they lack."""
    if pool.sentinels != trial.sentinels:
        return 0
    with pool.rank.clock.phase("selection"):
        covered = np.zeros(pool.store.stored, np.bool_)
        covered[pool.store.marginals().lists(trial.selection.picks, 0).ids] = True
        return pool.dropped + int(pool.rank.comm.sum(np.array([np.count_nonzero(covered)], np.int64))[0])
