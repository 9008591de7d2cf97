"""Concentration bounds. A *share* is a spread divided by the audience's total value."""

import math

from imnb._sampling.pool import Pool
from imnb._sampling.run import Run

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


def optimum_at_most(run: Run, pool: Pool, best_cover: float) -> float:
    return share_at_most(best_cover, pool.size, confidence(run.settings.failure, POSSIBLE_SIZES))


def wilson(hits: float, size: float, z: float = Z_95) -> tuple[float, float]:
    centre = (hits + z * z / 2) / (size + z * z)
    reach = z * math.sqrt(hits * max(size - hits, 0) / size + z * z / 4) / (size + z * z)
    return max(0.0, min(centre - reach, hits / size)), min(1.0, max(centre + reach, hits / size))
