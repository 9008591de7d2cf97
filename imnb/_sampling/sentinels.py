"""Sentinels (after Guo et al., SIGMOD 2020): likely seeds, at which giant samples stop.

The pool so far is the pilot. A cut sample still counts for its sentinel, so the pool stays a fair one for
every seed set that holds them all, and undercounts any other.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.clock import phase
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run

# Lower values of these save more work, and risk more hasty seeds.
_LARGE_SAMPLE = 64  # stored members for each sample drawn
_WORTH_CUTTING = 2**23  # members times the size of a sample: the larger they are, the sooner cutting pays
_LONG_WALK = 128  # vertices that a sample visits before it meets a sentinel
_WORTH_SHORTENING = 2**16  # vertices that such samples visit together
_EVIDENCE_FOR_ONE_SEED = 4096  # hits
_MOST_MEMBERS_FOR_EVIDENCE = 2**25
SEEDS_PER_SENTINEL = 10


class Cutting(NamedTuple):
    """A rule for giant samples, which a pool applies between its steps."""

    may_adopt: Callable[[Run, Pool], bool]  # if so, the steps are short
    adopt: Callable[[Run, Pool], None]
    is_worth_waiting: Callable[[Run, Pool], bool] = lambda run, pool: False  # before a selection on the pool


def _may_adopt(run: Run, pool: Pool) -> bool:
    return _has_large_samples(pool) and _has_place(run.campaign, pool)


@phase("sampling")
def _adopt(run: Run, pool: Pool) -> None:
    """Take greedy's next picks as sentinels while they save work and the evidence for the pick is good."""
    campaign = run.campaign
    to_shorten_walks = len(pool.stops.sentinels) + 2 if _walks_far(pool) else 0
    while _has_place(campaign, pool) and (
        len(pool.stops.sentinels) < to_shorten_walks or _worth_cutting(pool)
    ):
        constraint = campaign.constraint.after(pool.stops.sentinels)
        counts = constraint.only_fitting(run.comm.sum(pool.store.marginals().counts()))
        if campaign.budget is not None:
            counts = _good_value(campaign, pool, counts)
        if counts.max() < _least_hits(pool, campaign.k - len(campaign.include)):
            return
        pool.add_sentinel(met_soonest(run.network, counts))


KEEP_WHOLE = Cutting(lambda run, pool: False, lambda run, pool: None)
CUT_GIANTS = Cutting(_may_adopt, _adopt)


def met_soonest(network: Network, counts: np.ndarray) -> int:
    """Giant samples are much alike. Of the elements tied for the lead, they meet the most pulling first."""
    best = counts.max()
    tied = np.flatnonzero(counts >= max(best - max(math.sqrt(best) / 4, 1), 1))
    return int(tied[pulls(network)[tied % network.n].argmax()])


def outgoing_weights(network: Network) -> np.ndarray:
    return network.table(_outgoing_weights)


def pulls(network: Network) -> np.ndarray:
    """The weight of the three-edge paths from each vertex. A giant sample soon meets one that has much."""
    return network.table(_pulls)


def _has_place(campaign: Campaign, pool: Pool) -> bool:
    """Each sentinel loosens the certificate a little, as the optimum is given it for nothing."""
    most = campaign.rounds * math.ceil((campaign.k - len(campaign.include)) / SEEDS_PER_SENTINEL)
    return len(pool.stops.sentinels) < min(most, pool.most_sentinels)


def _has_large_samples(pool: Pool) -> bool:
    return pool.members > _LARGE_SAMPLE * pool.size


def _worth_cutting(pool: Pool) -> bool:
    return _has_large_samples(pool) and pool.members**2 > _WORTH_CUTTING * pool.size


def _walks_far(pool: Pool) -> bool:
    """Whether giant samples are long in meeting the sentinels. Two more about halve that walk."""
    walk = pool.profile.sample_work / pool.work_per_visit
    return pool.stops.hide_samples and walk > _LONG_WALK and walk * pool.size > _WORTH_SHORTENING


def _least_hits(pool: Pool, places: float) -> float:
    """A hasty pick can cost one seed of these, so few seeds ask for more evidence while it is affordable."""
    wanted = _EVIDENCE_FOR_ONE_SEED // min(max(places, 1), 1e9) ** 1.75
    if pool.members > _MOST_MEMBERS_FOR_EVIDENCE:
        wanted = min(wanted, _EVIDENCE_FOR_ONE_SEED / 16)
    return max(4, wanted)


def _good_value(campaign: Campaign, pool: Pool, counts: np.ndarray) -> np.ndarray:
    """Under a budget, only the count of the element that cuts most for its cost, of those that cut much."""
    assert campaign.budget is not None
    kept = np.zeros_like(counts)
    common = np.flatnonzero(counts >= max(counts.max() / 3, 1))
    if not len(common):
        return kept
    costs = campaign.element_costs
    # The root of a count is taken off, since the best of many rates is partly luck.
    rates = (counts[common] - 2 * np.sqrt(counts[common])) / (costs[common] + 1e-100)
    best = common[rates.argmax()]
    spent = costs[pool.stops.sentinels].sum() + costs[best]
    places = campaign.budget.capacity[0] / max(spent, 1e-100)  # the k at which a plain run would risk as much
    has_place = places >= SEEDS_PER_SENTINEL or not pool.stops.hide_samples
    if has_place and counts[best] >= _least_hits(pool, places):
        kept[best] = counts[best]
    return kept


def _outgoing_weights(network: Network) -> np.ndarray:
    return _one_edge_back(network, np.ones(network.n, np.float32))


def _pulls(network: Network) -> np.ndarray:
    return _one_edge_back(network, _one_edge_back(network, outgoing_weights(network)))


def _one_edge_back(network: Network, at_targets: np.ndarray) -> np.ndarray:
    at_sources = np.zeros(network.n, np.float32)
    _add_to_sources(network.offsets, network.sources, network.probabilities, at_targets, at_sources)
    return at_sources


@kernel
def _add_to_sources(
    offsets: np.ndarray, sources: np.ndarray, p: np.ndarray, at_targets: np.ndarray, at_sources: np.ndarray
) -> None:
    for target in range(len(at_targets)):
        for edge in range(offsets[target], offsets[target + 1]):
            at_sources[sources[edge]] += p[edge] * at_targets[target]
