"""Sentinels (after Guo et al., SIGMOD 2020): seeds that are settled early, so that giant samples stop there.

The pool so far is the pilot. Cutting a sample short changes no count for a seed set that holds the
sentinels, so the pool stays a fair one. What must be checked afterwards is that the answer covers enough.
"""

import math

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.clock import phase
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool

_LARGE_SAMPLE = 64  # stored members for each sample drawn
_WORTH_CUTTING = 2**23  # members times the size of a sample: the larger they are, the sooner cutting pays
_LONG_WALK, _WORTH_SHORTENING = 128, 2**16  # vertices visited: by a sample, and by the pool


def most_sentinels(campaign: Campaign) -> int:
    """Each one loosens the certificate a little, as its bound must start from them all."""
    return campaign.rounds * math.ceil((campaign.k - len(campaign.include)) / 10)


def has_large_samples(pool: Pool) -> bool:
    return pool.members > _LARGE_SAMPLE * pool.size


def adopt_sentinels(pool: Pool, most: int) -> None:
    """Take greedy's next picks as sentinels while they save work and the evidence for the pick is good."""
    rank = pool.rank
    least_hits = _least_hits(rank.campaign.k - len(rank.campaign.include))
    shortening = pool.sentinels + 2 if _walks_far(pool) else 0
    with phase("sampling"):
        while pool.sentinels < most and (pool.sentinels < shortening or _worth_cutting(pool)):
            counts = pool.room.close(rank.comm.sum(pool.store.marginals().counts()))
            if rank.campaign.budget is not None:
                counts = _good_value(pool, counts)
            if counts.max() < least_hits:
                return
            pool.add_stops(_met_soonest(rank.network, counts))


def _good_value(pool: Pool, counts: np.ndarray) -> np.ndarray:
    """Under a budget, only the count of the element that cuts most for its cost, of those that cut much."""
    budget = pool.rank.campaign.budget
    assert budget is not None
    costs, common = pool.rank.campaign.element_costs, np.flatnonzero(counts >= max(counts.max() / 3, 1))
    kept = np.zeros_like(counts)
    if len(common):
        # The root of a count is taken off, since the best of many rates is partly luck.
        best = common[((counts[common] - 2 * np.sqrt(counts[common])) / (costs[common] + 1e-100)).argmax()]
        spent = costs[pool.stops[len(pool.stops) - pool.sentinels :]].sum() + costs[best]
        places = budget.capacity[0] / max(spent, 1e-100)  # the k at which a plain run would risk as much
        if counts[best] >= _least_hits(places) and (places >= 10 or not pool.sentinels):
            kept[best] = counts[best]
    return kept


def _least_hits(places: float) -> float:
    """A hasty pick can cost one seed of k, so few seeds ask for much more evidence."""
    return max(4, 4096 // min(max(places, 1), 1e9) ** 1.75)


def _worth_cutting(pool: Pool) -> bool:
    return has_large_samples(pool) and pool.members**2 > _WORTH_CUTTING * pool.size


def _walks_far(pool: Pool) -> bool:
    """Whether giant samples are long in meeting the sentinels. Two more about halve that walk."""
    walk = pool.latest_sample_work
    return pool.sentinels > 0 and walk > _LONG_WALK and walk * pool.size > _WORTH_SHORTENING


def _met_soonest(network: Network, counts: np.ndarray) -> np.ndarray:
    """Giant samples hold much the same vertices. Of those tied for the lead, they reach a hub first."""
    best = counts.max()
    tied = np.flatnonzero(counts >= best - max(math.sqrt(best) / 4, 1))
    return tied[[network.table(_outgoing_weights)[tied % network.n].argmax()]]


def _outgoing_weights(network: Network) -> np.ndarray:
    weights = np.zeros(network.n, np.float32)
    _add_up(network.sources, network.probabilities, weights)
    return weights


@kernel
def _add_up(sources: np.ndarray, probabilities: np.ndarray, weights: np.ndarray) -> None:
    """`np.bincount` would first widen both arrays to 8 bytes an edge."""
    for edge in range(len(sources)):
        weights[sources[edge]] += probabilities[edge]
