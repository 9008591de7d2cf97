"""What each point's seeds reach under each point's assumptions, and whose worst case is best."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from imnb_adapters.errors import listed

from imnb._results.table import Table
from imnb._runtime.interrupts import interruptible
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS
from imnb._settings.options import ASSUMPTIONS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_PRINTED = 8  # points
_MEANING = "What each row's seeds reach if a column is the truth, as a share of that column's own seeds"


class Reach(NamedTuple):
    """Under one assumption."""

    spreads: np.ndarray  # by point
    margin: float | None  # the widest half-width at 95% of any of its shares


class Regret(NamedTuple):
    settings: pd.DataFrame  # the varied options, by point
    seeds: list[list[Any]]
    groups: list[int]  # each point's place in `reaches`
    reaches: list[Reach]

    @interruptible
    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        names = self.settings.set_index(list(self.settings)).index
        return pd.DataFrame(self._shares(np.arange(len(names))), names, names)

    def worst_cases(self) -> np.ndarray:
        worst = np.empty(len(self.groups))
        for places in self._rivals():
            worst[places] = self._shares(places).min(axis=1)
        return worst

    def verdicts(self) -> list[str]:
        worst = self.worst_cases()
        names = self._names(list(self.settings))
        sentences = []
        for at in self._safest():
            sentences.append(
                f"The seeds with the best worst case are those of results[{at}] ({names[at]}): "
                f"{listed(map(str, self.seeds[at]), 10)}. Under the worst assumption tried, they reach "
                f"{worst[at]:.0%} of what its own seeds do."
            )
        return [*sentences, *self._precision()]

    def tables(self) -> list[Table]:
        """The blocks in words, if they are narrow enough to print."""
        return [
            Table(
                _MEANING + (f" ({block.index.name})" if block.index.name else ""),
                block.map("{:.0%}".format).reset_index(names="seeds for"),
                [],
            )
            for block in self._blocks()
            if len(block) <= _MOST_PRINTED
        ]

    @interruptible
    def plot(self, title: str) -> Figure:
        from imnb._figures.sweep.regret import draw_regret

        notes = [f"{_MEANING}. The best worst case is framed.", *self._precision()]
        return draw_regret(self._blocks(), title, notes)

    def _blocks(self) -> list[pd.DataFrame]:
        import pandas as pd

        asked = self._asked()
        questions = self._names(asked)
        names = self._names([n for n in self.settings if n not in asked])
        blocks = []
        for places in self._rivals():
            index = pd.Index([names[at] for at in places], name=questions[places[0]])
            blocks.append(pd.DataFrame(self._shares(places), index, index))
        return blocks

    def _shares(self, places: np.ndarray) -> np.ndarray:
        spreads = np.column_stack([self.reaches[self.groups[at]].spreads[places] for at in places])
        own = spreads.diagonal()
        return np.divide(spreads, own, out=np.ones(spreads.shape), where=own > 0)

    def _asked(self) -> list[str]:
        return [name for name in self.settings if name in CAMPAIGN_OPTIONS and name not in ASSUMPTIONS]

    def _rivals(self) -> list[np.ndarray]:
        """The points that answer the same question: more seeds would always look safer."""
        if not (asked := self._asked()):
            return [np.arange(len(self.groups))]
        return [rows.index.to_numpy() for _, rows in self.settings.groupby(asked, sort=False, dropna=False)]

    def _safest(self) -> list[int]:
        worst = self.worst_cases()
        return [int(places[worst[places].argmax()]) for places in self._rivals()]

    def _names(self, options: list[str]) -> list[str]:
        from imnb._figures.sweep.words import described

        return [described(row, options) for row in self.settings.to_dict("records")]

    def _precision(self) -> list[str]:
        margins = [reach.margin for reach in self.reaches if reach.margin is not None]
        if not margins:
            return []
        return [f"These shares are simulated, not proved, to within {max(*margins, 0.001):.1%} at 95%."]
