"""What forward cascades showed."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from imnb._results import summary
from imnb._results.simulation_data import SimulationData
from imnb._results.wording import amount, duration, text_table
from imnb._runtime.interrupts import interruptible

if TYPE_CHECKING:
    import pandas as pd

    from imnb._results.simulation_plots import SimulationPlots

_SHOWN_VERTICES = 5


class Simulation(SimulationData):
    """Cascades run forward from fixed seeds. `simulate` makes these.

    Attributes:
        sizes: For each cascade, the number of vertices that it reached, seeds included, or their value under
            `audience`. A vertex that several rounds of a schedule reach counts once.
        schedule: The seeds as one list a round.
        seconds: The whole call.
        settings: The keywords that repeat the run.
        notes: What was assumed, dropped or rescaled.

    >>> import imnb
    >>> cascades = imnb.simulate([("a", "c", 0.3), ("b", "c", 0.5)], ["a", "b"], model="lt")
    >>> round(cascades.spread, 1), cascades.reach.round(1).to_dict()
    (2.8, {'a': 1.0, 'b': 1.0, 'c': 0.8})
    """

    @property
    @interruptible
    def spread_interval(self) -> tuple[float, float]:
        """The spread's 95% interval by Student's t. It cannot allow for cascades too rare to be seen."""
        from scipy.special import stdtrit

        count = len(self.sizes)
        spread = self.spread
        least = min(self._own_worth, spread)
        most = max(self._whole_worth(), spread)
        if count == 1:
            return least, most
        margin = float(stdtrit(count - 1, 0.975) * self.sizes.std(ddof=1) / math.sqrt(count))
        return max(spread - margin, least), min(spread + margin, most)

    @property
    @interruptible
    def reach(self) -> pd.Series:
        """Each vertex's chance of being reached, by label."""
        import pandas as pd

        index = pd.Index(np.asarray(self._graph.labels), name="vertex", tupleize_cols=False)
        return pd.Series(self._reach, index, name="reach", copy=True)

    @property
    def steps(self) -> list[list[Hashable]]:
        """The cascade of median size: the seeds that took part, then the vertices that each step reached.

        The rounds of a schedule run side by side, and a vertex is listed at its earliest step.
        """
        return [self._graph._labels_of(vertices) for vertices in self._steps]

    @property
    @interruptible
    def plot(self) -> SimulationPlots:
        """Figures of the sizes, the reach and the steps."""
        from imnb._results.simulation_plots import SimulationPlots

        return SimulationPlots(self)

    @interruptible
    def to_frame(self) -> pd.DataFrame:
        """A row a vertex, likeliest first: its `reach`, whether it is a `seed`, and its `step`."""
        import pandas as pd

        steps = np.full(self._graph.n, -1)
        for step, vertices in enumerate(self._steps):
            steps[vertices] = step
        frame = self.reach.reset_index().assign(
            seed=np.isin(np.arange(self._graph.n), self._seeds), step=pd.arrays.IntegerArray(steps, steps < 0)
        )
        return frame.sort_values(["reach", "seed"], ascending=False, kind="stable", ignore_index=True)

    def __repr__(self) -> str:
        return text_table(self._title(), self._rows())

    def _repr_html_(self) -> str:
        return summary.html_table(self._title(), self._rows())

    def _whole_worth(self) -> float:
        return float(self._graph.n if self._values is None else self._values.sum())

    def _rows(self) -> list[tuple[str, str]]:
        low, high = map(amount, self.spread_interval)
        audience = self.settings.get("audience")
        unit = (
            "vertices"
            if audience is None
            else "in value"
            if isinstance(audience, dict)
            else "in the audience"
        )
        whole = f"{amount(self._whole_worth())} {unit}"
        least, small, median, large, most = map(
            amount, np.quantile(self.sizes, [0, 0.05, 0.5, 0.95, 1], method="higher")
        )
        last = len(self._steps) - 1
        return [
            ("Spread", f"{amount(self.spread)} of {whole}, on average (95% interval {low} to {high})"),
            ("Sizes", f"from {least} to {most}; nine in ten from {small} to {large}"),
            ("Median", f"{median}, in a cascade of {last:,} step{'s' * (last != 1)}"),
            ("Likeliest", self._likeliest()),
            ("Time", duration(self.seconds)),
            *(("Note", note) for note in self.notes),
        ]

    def _likeliest(self) -> str:
        chances = self._reach.copy() if self._values is None else self._reach * (self._values > 0)
        chances[self._seeds] = 0
        best = np.argsort(-chances, kind="stable")[: min(_SHOWN_VERTICES, np.count_nonzero(chances))]
        pairs = zip(self._graph._labels_of(best), chances[best], strict=True)
        return (
            ", ".join(f"{label} ({chance:.1%})" for label, chance in pairs)
            or "nobody but the seeds was reached"
        )
