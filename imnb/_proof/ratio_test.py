"""The test behind `certified`: the seeds' spread against the optimum's, in one piece.

Let S be the seeds and S* an optimal set. For a ratio ρ, fresh sample j pays X = [S meets j] − ρ·[S* meets j],
and a gambler who stakes t of their wealth on each ends with E(ρ) = Π (1 + t·X). If S is no better than ρ, the
game is not in their favour, so by Ville's inequality E ever reaches 1/failure with at most that chance.
E falls as ρ rises. So a ρ at which E reaches 1/failure is above the true ratio with at most that chance.

Two things spare work, and docs/proof.md shows that the game stays fair:

- Lone samples pay their exact mean, so E gains the factor exp(t·(those of S − ρ·those of S*)).
- A cut sample counts as met by S* and by S. Only the first M of the N samples are followed up, and one that S
  turns out to miss then pays N/M times as much back.
"""

import math
from typing import NamedTuple

_BISECTIONS = 20
_LARGEST_STAKE = 0.5
_LARGEST_STAKE_ON_MISSES = 0.75


class Bet(NamedTuple):
    """It must be settled without looking at the fresh samples."""

    stake: float  # t
    followed: float = 1.0  # M/N

    @classmethod
    def suited_to(
        cls, failure: float, discordant: float, followed: float = 1.0, misses: float = 0.0
    ) -> "Bet":
        """For so many samples that just one of S and S* is expected to meet, and followed ones that S misses.

        A high stake gathers evidence sooner, and loses more to the variance of those.
        """
        evidence = 2 * math.log(2 / failure)
        on_discord = min(math.sqrt(evidence / max(discordant, 1e-9)), _LARGEST_STAKE)
        on_misses = min(math.sqrt(evidence / max(misses, 1e-9)), _LARGEST_STAKE_ON_MISSES)
        return cls(min(on_discord, followed * on_misses), followed)


class Record(NamedTuple):
    """What S did on the fresh samples."""

    met: int  # of those that were drawn whole
    lone: float  # expected
    included_lone: float  # the part of that which S* has too
    cut: int
    missed: int  # of the cut ones that were followed up


class Weights(NamedTuple):
    """What ln E loses for each sample that S* meets: one that S misses, one that S meets, and a lone one."""

    unmet: float
    met: float
    lone: float

    @classmethod
    def at(cls, ratio: float, stake: float) -> "Weights":
        unmet = -math.log1p(-stake * ratio)
        met = math.log1p(stake) - math.log1p(stake * (1 - ratio))
        return cls(unmet, met, stake * ratio)

    def multiple_of(self, other: "Weights") -> float:
        """The least number of times `other` that is at least this in every part."""
        return max(mine / theirs for mine, theirs in zip(self, other, strict=True))


def log_wealth_of_seeds(record: Record, bet: Bet, ratio: float) -> float:
    """ln E, if S* met nothing but the cut samples and the lone ones of `include`."""
    if_both_meet = 1 + bet.stake * (1 - ratio)
    if_missed = if_both_meet - bet.stake / bet.followed
    return (
        record.met * math.log1p(bet.stake)
        + bet.stake * (record.lone - ratio * record.included_lone)
        + (record.cut - record.missed) * math.log(if_both_meet)
        + record.missed * math.log(if_missed)
    )


def largest_cover_that_passes(
    record: Record, bet: Bet, failure: float, weights: Weights, ratio: float
) -> float:
    """The ratio passes if no allowed set covers more of these weights. This falls as the ratio rises."""
    spare = log_wealth_of_seeds(record, bet, ratio) + math.log(failure)
    return spare / Weights.at(ratio, bet.stake).multiple_of(weights)


def certified_ratio(record: Record, bet: Bet, failure: float, weights: Weights, best_cover: float) -> float:
    """The largest ratio that passes, to six places, if no allowed set covers more than `best_cover`."""
    passed = 0.0
    failed = 1.0
    for _ in range(_BISECTIONS):
        ratio = (passed + failed) / 2
        if best_cover <= largest_cover_that_passes(record, bet, failure, weights, ratio):
            passed = ratio
        else:
            failed = ratio
    return passed
