"""How many samples the worst-case guarantees take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._campaign.constraint import Limit
from imnb._proof.concentration import confidence
from imnb._selection.selectors import exact_ratio


def log_seed_sets(campaign: Campaign) -> float:
    """ln of the number of answers that the campaign allows, or more."""
    if (budget := campaign.budget) is not None:
        return _log_affordable_sets(campaign, budget)
    free = campaign.n - len(campaign.include) - len(campaign.exclude)
    k = campaign.k - len(campaign.include)
    return campaign.rounds * max(0.0, math.lgamma(free + 1) - math.lgamma(k + 1) - math.lgamma(free - k + 1))


def _log_affordable_sets(campaign: Campaign, budget: Limit) -> float:
    """Sets of any size count. For every t ≥ 0, at most exp(t·B)·Π(1 + exp(−t·cost)) cost B or less."""
    assert budget.costs is not None
    # Costs are rounded down to a few bits, which can only admit more sets.
    rounded = (budget.costs[campaign.free].view(np.int64) >> 48 << 48).view(np.float64)
    by_cost = _log_sets_within(*np.unique(rounded, return_counts=True), campaign.rounds, budget.capacity[0])
    by_count = _log_sets_within(np.ones(1), np.array([len(rounded)]), campaign.rounds, campaign.picks)
    return min(by_cost, by_count)


def _log_sets_within(costs: np.ndarray, counts: np.ndarray, rounds: int, budget: float) -> float:
    t = np.append(0, np.geomspace(1, 2**31, 128)) / max(budget or 1, 1e-290)  # any finite t will do
    with np.errstate(over="ignore"):
        return float((t * budget + rounds * np.log1p(np.exp(-np.outer(t, costs))) @ counts).min())


@dataclass(frozen=True)
class SampleSizes:
    """IMM's constants (Tang, Shi and Xiao, 2015) as hits: divide by a share to get a number of samples."""

    epsilon: float
    log_failure: float  # L
    log_sets: float  # C
    ratio: float
    least_share: float  # of the optimum; where `assured` is false this is only a cap on the effort
    assured: bool

    @classmethod
    def of(cls, campaign: Campaign, epsilon: float, failure: float) -> "SampleSizes":
        assured = campaign.assured_spread() / campaign.total_value
        least = max(assured, 1 / campaign.n)
        ratio = exact_ratio(campaign)
        return cls(epsilon, confidence(failure), log_seed_sets(campaign), ratio, least, assured >= least)

    @property
    def halvings(self) -> int:
        return max(1, math.ceil(-math.log2(self.least_share)))

    @property
    def test_error(self) -> float:
        """ε′"""
        return math.sqrt(2) * self.epsilon

    @property
    def margin(self) -> float:
        """1 + ε′"""
        return 1 + self.test_error

    def guesses(self) -> Iterator[float]:
        """At the optimum's share."""
        return (guess for i in range(1, self.halvings + 1) if (guess := 2.0**-i) >= self.least_share)

    @property
    def test_hits(self) -> float:
        """λ′ / n"""
        exponent = self.log_sets + self.log_failure + math.log(self.halvings)
        return (2 + 2 * self.test_error / 3) * exponent / self.test_error**2

    @property
    def final_hits(self) -> float:
        """λ* / n"""
        exponent = self.log_failure + math.log(2)
        root = self.ratio * math.sqrt(exponent) + math.sqrt(self.ratio * (self.log_sets + exponent))
        return 2 * root**2 / self.epsilon**2

    @property
    def worst_case(self) -> int:
        return math.ceil(self.final_hits / self.least_share)

    def for_reuse(self, n: int) -> "SampleSizes":
        """Chen's correction (arXiv 1808.09363): the least L′ with ⌈λ*(L′)⌉·exp(−L′) ≤ exp(−L)."""
        sizes = self
        # L′ = L + ln⌈λ*(L′)⌉ is a contraction, so a few turns settle it.
        for _ in range(8):
            raised = self.log_failure + math.log(math.ceil(n * sizes.final_hits)) + 1e-6
            sizes = replace(self, log_failure=raised)
        return sizes
