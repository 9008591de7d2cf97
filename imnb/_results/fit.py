"""Probabilities learned from a log, and how well they predict it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from imnb._graph.graph import Graph
from imnb._results.table import Table
from imnb._runtime.interrupts import interruptible

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMES = {"learned": "learned", "constant": "one constant", "wc": "weighted cascade"}


@dataclass(repr=False, eq=False, kw_only=True)
class Fit:
    """What `learn` returns.

    Attributes:
        graph: The same vertices and edges, with the learned probabilities.
        model: "ic" or "lt". Give `maximize` the same.
        background: The chance that an exposed vertex acts for other reasons.
        scores: The `log_loss` for an exposed vertex in the cascades set aside, indexed by `learned`,
            `constant` and `wc`. Lower is better.
        calibration: For each of those three, the exposures set aside in groups of like prediction: how many
            `exposures`, their `predicted` and `observed` rates, and the latter's `low` and `high` at 95%.
        notes: What was left out or assumed, and any reason not to trust the fit.

    >>> import imnb
    >>> log = [(story, "ann", 0) for story in range(400)] + [(story, "bo", 1) for story in range(100)]
    >>> fit = imnb.learn([("ann", "bo")], log)
    >>> fit.graph.edges().round(2).values.tolist(), list(fit.scores.index)
    ([['ann', 'bo', 0.25]], ['learned', 'constant', 'wc'])
    """

    graph: Graph
    model: str
    background: float
    scores: pd.DataFrame
    calibration: pd.DataFrame
    notes: list[str]
    _log_name: str
    _facts: list[str]

    @interruptible
    def plot(self, ax: Axes | None = None) -> Figure:
        """Predicted against observed rates in the cascades set aside, with the log losses beside them.

        Args:
            ax: A panel to draw in, which gets the rates alone.
        """
        from imnb._figures.calibration import draw_calibration

        if self.calibration.empty:
            raise ValueError("No exposed vertex was set aside, so there is nothing to plot. Raise holdout.")
        return draw_calibration(self.calibration, self.scores["log_loss"], _NAMES, self._title(), ax)

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _title(self) -> str:
        return f"Probabilities for {self.graph._name}, learned from {self._log_name} ({self.model.upper()})"

    def _table(self) -> Table:
        losses = self.scores["log_loss"].rename(_NAMES).map(lambda loss: f"{loss:#.4g}", na_action="ignore")
        frame = losses.rename_axis("probabilities").reset_index(name="log loss (lower is better)")
        return Table(self._title(), frame, [*self._facts, *self.notes])
