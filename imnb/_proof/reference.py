"""A bound on the optimum for seeds that were not chosen on samples: greedy's, on a pool of its own."""

from imnb._proof.best_cover import best_cover_at_most
from imnb._proof.concentration import optimum_at_most, rounded_size
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._selection import greedy

_LEAST_HITS, _HITS_PER_SEED = 10_000, 200  # the bound is then within about a tenth of its limit
_MOST_SAMPLES = 2**26


def optimum_by_greedy(growth: Growth) -> float:
    rank, pool = growth.rank, growth.pool
    wanted = max(_LEAST_HITS, _HITS_PER_SEED * rank.campaign.picks)
    size = wanted
    while True:
        growth.to(rounded_size(size))
        with phase("certificate"):
            selection = greedy.select(pool)
        hits = pool.dropped + selection.cover
        if hits >= wanted or pool.size >= _MOST_SAMPLES:
            return optimum_at_most(pool, best_cover_at_most(pool, selection.picks))
        size = min(int(1.25 * pool.size * min(wanted / max(hits, 1), 16)), _MOST_SAMPLES)
