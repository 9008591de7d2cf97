"""An upper bound on the weight that any allowed seed set covers, by linear programming duality.

Give each sample a price, from 0 to its weight. An element's score is the sum of its samples' prices. Then no
allowed set covers more than the weight left unpriced plus the largest allowed sum of scores. That is true of
any prices, so `Dual.cover_at_most` is all that must be right; the search for prices needs no proof.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Constraint

_ROUNDING = 1e-9  # far more than float64 loses in these sums


class Dual(NamedTuple):
    """What the bound needs of some prices. A sample with at most one candidate is priced at its whole weight.

    An element that is no candidate either does not fit, or scores no more than it pays at the `floors`.
    """

    candidates: np.ndarray
    scores: np.ndarray
    unpriced: float
    floors: np.ndarray  # a toll for each account
    likely_tolls: np.ndarray  # where to start looking for the best

    def tolls(self, constraint: Constraint) -> np.ndarray:
        """Good ones, at which no element that was left out has a surplus."""
        surplus = self.scores - constraint.charges(self.candidates, self.floors)
        start = np.maximum(self.likely_tolls - self.floors, 0)
        return self.floors + constraint.tolls(self.candidates, surplus, start)

    def cover_at_most(self, constraint: Constraint) -> float:
        """`constraint` is the one that the candidates were taken for, or a tighter one with its accounts."""
        largest_sum = constraint.largest_sum(self.candidates, self.scores, self.tolls(constraint))
        return (self.unpriced + largest_sum) * (1 + _ROUNDING)

    def cover_with_each_at_most(self, constraint: Constraint) -> np.ndarray:
        """For each candidate, the bound on the sets that hold it: less what it falls short of its toll."""
        charges = constraint.charges(self.candidates, self.tolls(constraint))
        return self.cover_at_most(constraint) - np.maximum(charges - self.scores, 0)

    def among(self, kept: np.ndarray) -> "Dual":
        """For a constraint that the other candidates do not fit."""
        return self._replace(candidates=self.candidates[kept], scores=self.scores[kept])
