"""Concentration bounds and sample sizes. A *share* is a spread divided by the audience's total value."""

import math
from dataclasses import dataclass

from imnb._sampling.campaign import Campaign
from imnb._selection.selectors import exact_ratio

Z_95 = 1.959963984540054
_SIZES_PER_DOUBLING = 32
# A pool's size is chosen by looking at the pool, so its bound must hold at every size it could have had.
POSSIBLE_SIZES = 32 * _SIZES_PER_DOUBLING


def rounded_size(samples: float) -> int:
    """The next of the `POSSIBLE_SIZES` sizes, at most 2.2% more. They include the powers of two."""
    steps = math.ceil(_SIZES_PER_DOUBLING * math.log2(max(samples, 1)))
    return math.ceil(2 ** (steps / _SIZES_PER_DOUBLING))


def confidence(failure: float, tries: int = 1) -> float:
    """The `a` of one of the certificate's two bounds, when it must hold for each of `tries` pools."""
    return math.log(2 * tries) - math.log(failure)


def share_at_least(hits: float, size: int, a: float) -> float:
    """OPIM's lower bound (Tang et al., 2018), wrong with a chance of at most exp(−a)."""
    if hits <= 2 * a / 3:
        return 0.0
    return ((math.sqrt(hits + 2 * a / 9) - math.sqrt(a / 2)) ** 2 - a / 18) / size


def share_at_most(best_cover: float, size: int, a: float) -> float:
    """OPIM's upper bound on the optimum, given that no seed set covers more than `best_cover`."""
    return min(1.0, (math.sqrt(best_cover + a / 2) + math.sqrt(a / 2)) ** 2 / size)


def wilson(hits: float, size: int, z: float = Z_95) -> tuple[float, float]:
    centre = (hits + z * z / 2) / (size + z * z)
    reach = z * math.sqrt(hits * max(size - hits, 0) / size + z * z / 4) / (size + z * z)
    return max(0.0, min(centre - reach, hits / size)), min(1.0, max(centre + reach, hits / size))


def log_seed_sets(campaign: Campaign) -> float:
    """ln of the number of answers that the campaign allows."""
    free = campaign.n - len(campaign.include) - len(campaign.exclude)
    k = campaign.k - len(campaign.include)
    return campaign.rounds * max(0.0, math.lgamma(free + 1) - math.lgamma(k + 1) - math.lgamma(free - k + 1))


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
        ratio = exact_ratio(campaign.rounds)
        return cls(epsilon, confidence(failure), log_seed_sets(campaign), ratio, least, assured >= least)

    @property
    def halvings(self) -> int:
        return max(1, math.ceil(-math.log2(self.least_share)))

    @property
    def test_error(self) -> float:
        """ε′"""
        return math.sqrt(2) * self.epsilon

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
            sizes = SampleSizes(
                self.epsilon, raised, self.log_sets, self.ratio, self.least_share, self.assured
            )
        return sizes
