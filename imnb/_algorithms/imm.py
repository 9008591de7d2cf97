"""IMM (Tang, Shi and Xiao, 2015), keeping one pool throughout under Chen's correction."""

from imnb._algorithms.best_cover import best_cover_at_most
from imnb._algorithms.bounds import SampleSizes, rounded_size, share_at_least
from imnb._algorithms.choice import Choice, checked_selection, optimum_at_most, promised, record_round
from imnb._algorithms.growth import Growth
from imnb._sampling.campaign import no_elements
from imnb._selection.lazy import Selection
from imnb._selection.selectors import select, selector_ratio


def choose(growth: Growth) -> Choice:
    campaign, settings = growth.rank.campaign, growth.rank.settings
    epsilon = settings["epsilon"]
    sizes = SampleSizes.of(campaign, epsilon, settings["failure"]).for_reuse(campaign.n)
    most_hits = max(sizes.final_hits, 2 * sizes.test_hits) * (1 + sizes.test_error)
    growth.forecast = lambda share: most_hits / share
    selection = _bound_optimum(growth, sizes) if (campaign.k, epsilon) not in growth.proved else None
    least_share, tested_size = growth.proved.get((campaign.k, epsilon)), growth.pool.size
    growth.to(rounded_size(sizes.final_hits / (least_share or sizes.least_share)))
    order, best_cover = checked_selection(growth, selection if growth.pool.size == tested_size else None)
    guarantee = promised(growth, selector_ratio(settings) - epsilon, least_share is not None)
    return Choice(order, growth.pool, optimum_at_most(growth.pool, best_cover), guarantee)


def _bound_optimum(growth: Growth, sizes: SampleSizes) -> Selection | None:
    """Halve a guess of the optimum until seeds beat it. Returns the selection on the pool as it is left."""
    rank, pool = growth.rank, growth.pool
    key, selection, selected_at = (rank.campaign.k, sizes.epsilon), None, 0
    for halving in range(1, sizes.halvings + 1):
        guess = 2.0**-halving
        if guess < sizes.least_share:
            break
        if not growth.to(rounded_size(sizes.test_hits / guess)):
            return None
        if selection is None or pool.size > selected_at:
            selection, selected_at = select(pool), pool.size
            # These seeds were chosen on this pool, so their bound must hold for every seed set at once.
            lower = share_at_least(
                pool.dropped + selection.cover, pool.size, sizes.log_sets + sizes.log_failure
            )
            record_round(
                rank, pool.size, lower, optimum_at_most(pool, best_cover_at_most(pool, no_elements()))
            )
        least_share = (pool.dropped + selection.cover) / pool.size / (1 + sizes.test_error)
        if least_share >= guess:
            growth.proved[key] = least_share
            return selection
    if sizes.assured:
        growth.proved[key] = sizes.least_share
    return selection
