"""An upper bound on the weight that any allowed seed set covers, by linear programming duality.

Give each sample a price, as a fraction of its weight. An element's score is the sum of its samples' prices.
Then no allowed set covers more than the weight left unpriced plus the largest allowed sum of scores. That is
true of any prices, so `Dual.cover_at_most` is all that must be right; the search for prices needs no proof.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.room import Room

_ROUNDING = 1e-9  # far more than float64 loses in these sums


class Dual(NamedTuple):
    """What the bound needs of some prices. Each array has a half for unmet samples and one for met ones.

    A sample with at most one candidate is priced at its whole weight. An element that is no candidate either
    does not fit, or is in no more samples than it costs at the `floors`.
    """

    candidates: np.ndarray
    priced: np.ndarray  # by half and candidate: the sum of its samples' fractions
    unpriced: np.ndarray  # by half: the sum over samples of 1 − fraction
    floors: np.ndarray  # by row of the room
    near: np.ndarray  # prices of the room's rows that the search came to, for a weight of 1

    def room_prices(self, room: Room, unmet: float = 1.0, met: float = 1.0) -> np.ndarray:
        """Prices of the room that suit these weights, and at which no element left out has a surplus."""
        floors = self.floors * max(unmet, met)
        surplus = self.scores(unmet, met) - self._costs(room, floors)
        start = np.maximum(self.near * unmet - floors, 0)
        return floors + room.prices(self.candidates[surplus > 0], surplus[surplus > 0], start)

    def cover_at_most(
        self, room: Room, unmet: float = 1.0, met: float = 1.0, prices: np.ndarray | None = None
    ) -> float:
        """With the weight `met` for a sample that the seeds meet, and `unmet` for any other.

        `room` may be the one that the candidates were taken for, or a smaller one with the same rows.
        """
        prices = self.room_prices(room, unmet, met) if prices is None else prices
        prices = np.maximum(prices, self.floors * max(unmet, met))
        unpriced = unmet * self.unpriced[0] + met * self.unpriced[1]
        return (unpriced + room.largest_sum(self.candidates, self.scores(unmet, met), prices)) * (
            1 + _ROUNDING
        )

    def with_a_surplus(self, room: Room, prices: np.ndarray) -> "Dual":
        """The same bound, quicker, wherever the room costs at least `prices` times the larger weight."""
        kept = self.scores(1, 1) > self._costs(room, prices)
        return self._replace(candidates=self.candidates[kept], priced=self.priced[:, kept])

    def scores(self, unmet: float, met: float) -> np.ndarray:
        return unmet * self.priced[0] + met * self.priced[1]

    def _costs(self, room: Room, prices: np.ndarray) -> np.ndarray:
        rows, amounts, _ = room.uses(self.candidates)
        return (prices[rows] * amounts).sum(axis=0)
