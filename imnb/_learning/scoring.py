"""How well some probabilities predict a part of the log: log loss, and predicted against observed rates."""

from typing import NamedTuple

import numpy as np

from imnb._learning.cascades import Part
from imnb._learning.exposures import Exposures, Walker

# No log can prove that something never happens, or always does.
LEAST = 1e-9
MOST = 1 - 1e-4
_BINS_A_DECADE = 20
_BINS = 9 * _BINS_A_DECADE + 1  # of predictions from 1 down to `LEAST`
_FEWEST_IN_GROUP = 10
_MOST_GROUPS = 50
_Z = 1.96


class Prediction(NamedTuple):
    p: np.ndarray  # by edge
    background: float
    threshold_model: bool

    def terms(self) -> np.ndarray:
        """What each edge adds to an exposure: its weight under LT, its hazard under IC."""
        p = self.p.clip(LEAST, MOST)
        return p if self.threshold_model else -np.log1p(-p)

    def resisting(self, sums: np.ndarray) -> np.ndarray:
        """The log of the chance that all of some edges fail."""
        return np.log1p(-np.minimum(sums, MOST)) if self.threshold_model else -sums

    def losses(self, rows: Exposures) -> np.ndarray:
        """The failed edges fail; then the live ones and the background either move the vertex or do not."""
        followed = np.flatnonzero(rows.live)
        resisted = self.resisting(rows.failed)
        losses = -resisted - np.log1p(-self.background)
        failed = rows.failed[followed]
        live = rows.live[followed]
        before = resisted[followed]
        idle = self.resisting(failed + live) - before + np.log1p(-self.background)
        losses[followed] = -before - np.log(np.maximum(-np.expm1(idle), LEAST))
        return losses

    def chances_to_act(self, rows: Exposures) -> np.ndarray:
        return -np.expm1(self.resisting(rows.failed + rows.live) + np.log1p(-self.background))


class Score(NamedTuple):
    losses: np.ndarray  # summed for each cascade or vertex of the part
    exposures: np.ndarray  # counted for each
    bins: np.ndarray  # by rising prediction, rows of: exposures, predicted followers, observed followers

    @property
    def log_loss(self) -> float:
        return float(self.losses.sum() / self.exposures.sum()) if self.exposures.any() else np.nan


def total_loss(walker: Walker, part: Part, prediction: Prediction) -> float:
    return sum(float(prediction.losses(rows).sum()) for rows in walker.exposures(part, prediction.terms()))


def score(walker: Walker, part: Part, prediction: Prediction) -> Score:
    size = part.units.max() + 1
    losses = np.zeros(size)
    exposures = np.zeros(size)
    bins = np.zeros((_BINS, 3))
    for rows in walker.exposures(part, prediction.terms()):
        np.add.at(losses, rows.units, prediction.losses(rows))
        np.add.at(exposures, rows.units, 1.0)
        chances = prediction.chances_to_act(rows)
        places = np.minimum(-_BINS_A_DECADE * np.log10(chances), _BINS - 1).astype(np.int64)
        for column, weights in enumerate([None, chances, rows.live > 0]):
            bins[:, column] += np.bincount(places, weights, _BINS)
    return Score(losses[part.units], exposures[part.units], bins[::-1])


def clearly_better(first: Score, second: Score) -> bool:
    """Whether the 95% interval of the difference in log loss, paired by cascade or vertex, lies below 0."""
    from scipy.special import stdtrit

    if (units := np.count_nonzero(first.exposures)) < 2:
        return False
    gains = second.losses - first.losses
    residuals = gains - first.exposures * gains.sum() / first.exposures.sum()
    error = np.sqrt(residuals @ residuals * units / (units - 1))
    return bool(gains.sum() > stdtrit(units - 1, 0.975) * error)


def calibration(scored: Score) -> list[tuple[int, float, float, float, float]]:
    """Groups of like prediction: their exposures, predicted and observed rates, and Wilson's 95% interval.

    Each group expects or sees enough followers for its rate to mean something.
    """
    enough = max(_FEWEST_IN_GROUP, scored.bins[:, 2].sum() / _MOST_GROUPS)
    groups = []
    group = np.zeros(3)
    first = 0
    for place in np.flatnonzero(scored.bins[:, 0]).tolist():
        first = first if group[0] else place
        group = group + scored.bins[place]
        if group[1:].max() >= enough and place - first >= _BINS_A_DECADE // 5 - 1:
            groups.append(group)
            group = np.zeros(3)
    if groups and group[1:].max() < _FEWEST_IN_GROUP / 2:
        group = group + groups.pop()
    rows = []
    for size, predicted, observed in [*groups, group] if group[0] else groups:
        centre = observed + _Z**2 / 2
        total = size + _Z**2
        margin = _Z * np.sqrt(observed * (1 - observed / size) + _Z**2 / 4)
        low = min((centre - margin) / total, observed / size)
        high = max((centre + margin) / total, observed / size)
        rows.append((int(size), predicted / size, observed / size, max(low, 0), min(high, 1)))
    return rows
