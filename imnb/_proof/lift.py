"""How much more one seed set reaches than another, paired on the same samples."""

import math

import numpy as np

from imnb._proof.concentration import Z_95
from imnb._proof.scoring import Score
from imnb._runtime.clock import phase
from imnb._sampling.rank import Rank


@phase("certificate")
def paired_lift(
    rank: Rank, purpose: str, first: tuple[np.ndarray, Score], other: tuple[np.ndarray, Score]
) -> list[float]:
    """The first spread less the other, and its 95% interval. Both were scored on that stream's first samples.

    Only the samples that just one of them meets add to the error.
    """
    (first_order, first_score), (order, score) = first, other
    both, size = np.union1d(first_order, order), score.samples
    if len(both) == len(first_order) == len(order):
        return [0.0, 0.0, 0.0]
    either = int(rank.score(purpose, size, both, len(both)).sum())
    only_first, only_other = (either - each.shares[-1] * size for each in (score, first_score))
    lift = (only_first - only_other) / size
    # One more sample of each kind keeps the interval open where none was seen.
    margin = Z_95 * math.sqrt(max(only_first + only_other + 2 - size * lift**2, 0)) / size
    return [float(share * rank.campaign.total_value) for share in (lift, lift - margin, lift + margin)]
