"""A guess at the gain of a selection's last pick, from the selection before it on fewer of the same samples.

It decides only how many lists move at first, never the answer.
"""

import math
import weakref

from imnb._sampling.pool import Pool

_MARGIN = 0.95
_last_gains: weakref.WeakKeyDictionary[Pool, dict[tuple[int, int], dict[int, int]]] = (
    weakref.WeakKeyDictionary()
)


def note_last_gain(pool: Pool, gain: int) -> None:
    _by_size(pool)[pool.size] = gain


def likely_last_gain(pool: Pool) -> int:
    """A little too low, or 0 with nothing to go by."""
    earlier = [(size, gain) for size, gain in _by_size(pool).items() if size < pool.size]
    size, gain = max(earlier, default=(1, 0))
    return max(0, int(_MARGIN * (gain - math.sqrt(gain)) * pool.size / size))


def _by_size(pool: Pool) -> dict[int, int]:
    return _last_gains.setdefault(pool, {}).setdefault((pool.rank.campaign.k, len(pool.stops)), {})
