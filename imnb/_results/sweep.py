"""The answers at each point of a grid of settings."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from imnb._results import spreadsheet, truncation
from imnb._results.regret import Reach, Regret
from imnb._results.result import Result
from imnb._results.table import WORDING, Table
from imnb._results.wording import exactly, network_name
from imnb._runtime.interrupts import interruptible
from imnb._settings.options import ASSUMPTIONS, OPTIONS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_DTYPES = {"whole": "Int64", "number": "float64", "text": "object"}
_ONE_PASS = (
    "Points share samples, so some have more than they need, and the cost shown is that of one pass: drawing "
    "all of a point's samples and selecting on them once. reuse=False measures whole runs."
)
_WHOLE_RUNS = "Time is that of choosing the seeds, without scoring them."


@dataclass(repr=False, kw_only=True)
class Sweep:
    """What `sweep` returns. It can be indexed and looped over like its `results`.

    Attributes:
        results: A `Result` for each finished point, in the order of the lists given, the last varying
            fastest. Their `seconds` and `traffic` are what was really spent, after any reuse.
        varied: The names of the options that were given as lists.
        held: The defaults that were held fixed, such as `parts` over α.
        planned: How many points the whole grid has.

    >>> import imnb
    >>> points = imnb.sweep(imnb.datasets.karate(), k=[1, 2, 4])
    >>> [len(result.seeds) for result in points], points.complete
    ([1, 2, 4], True)
    """

    results: list[Result]
    varied: tuple[str, ...]
    held: dict[str, Any]
    planned: int
    _weights: list[Any] = field(default_factory=list)  # by result, as listed
    _groups: list[int] = field(default_factory=list)  # by result: the number of its weights and model
    _reaches: list[Reach] = field(default_factory=list)  # by that number, if there are several
    _crowding: tuple[int, int] | None = None  # local engines, if they outnumber the cores; and the cores

    @property
    def complete(self) -> bool:
        """False if the sweep was stopped before its end."""
        return len(self.results) == self.planned and not self._lacks_regret()

    @property
    def notes(self) -> list[str]:
        """How to read the sweep, and then the notes that all of its points have."""
        first, *others = self.results
        common = [note for note in first.notes if all(note in other.notes for other in others)]
        scored = f"Every point is scored on the same {first.details['scoring_samples']:,} fresh samples."
        if len(set(self._groups)) > 1:
            scored = "Each point's spread and proof hold under its own weights and model."
        verdicts = self._regret().verdicts() if self._reaches else []
        notes = [*verdicts, *self._caveats(), scored, *common]
        if count := sum(len(result.notes) > len(common) for result in self.results):
            notes.append(f"results[i].notes has more to say on {count} of the points.")
        return notes

    @interruptible
    def to_frame(self) -> pd.DataFrame:
        """A row for each of `results`: its settings, quality and cost.

        `low` and `high` are the spread's 95% interval. `seconds` and `bytes` charge a point for the samples
        and the all-to-all that it inherited; `reused` counts those samples, and `spent` is the seconds that
        it really took. A setting that does not apply to a point is missing. Over `weights` or `model`,
        `worst_case` is the least of the point's row in `regret()`, among the points with its k. Under
        `fair`, `certified` is of the `least_share`.
        """
        import pandas as pd

        shown_parts = ["parts"] if {"alpha", "engines"} & set(self.varied) else []
        one_pass = self._shares_samples()
        measures = pd.DataFrame([_measures(result, one_pass) for result in self])
        if self.results[0].least_share is not None:
            measures.insert(3, "least_share", [result.least_share for result in self])
        if self._reaches:
            measures.insert(3, "worst_case", self._regret().worst_cases())
        settings = self._settings([*self.varied, *shown_parts])
        return pd.concat([settings, measures.astype({"guarantee": float})], axis=1)

    def regret(self) -> pd.DataFrame:
        """What it costs to choose seeds under the wrong `weights` or `model`.

        Cell (i, j) is the spread of point i's seeds under point j's assumptions, as a share of what j's own
        seeds reach. Rows and columns are in the order of `results`, and named by the varied options. The
        shares are measured, not proved, and one can pass 1 since j's own seeds need not be the very best.

        >>> import imnb
        >>> edges = [("hub", "a"), ("hub", "b"), ("top", 1), (1, 2), (2, 3), (3, 4), (4, 5)]
        >>> imnb.sweep(edges, k=1, weights=[0.3, 1]).regret().round(1).values.tolist()
        [[1.0, 0.5], [0.9, 1.0]]
        """
        return self._regret().to_frame()

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write `to_frame()` for a spreadsheet, or return the text if there is no path."""
        return spreadsheet.write_csv(self.to_frame(), path)

    @interruptible
    def plot(self, x: str | None = None, show: str | Sequence[str] | None = None) -> Figure:
        """Quality and cost over the varied options; over `engines`, strong scaling; over `weights` or
        `model`, the heat map of `regret()`.

        Args:
            x: The option along the axis. The other varied options make the lines. By default a grid of
                several options is drawn as heat maps.
            show: "regret", or any of "spread", "certified", "guarantee", "seconds", "samples" and "bytes".
        """
        from imnb._figures.canvas import spread_unit
        from imnb._figures.sweep.figure import draw_sweep

        if show == "regret" and x is not None:
            raise ValueError("x has no effect on the heat map of regret. Leave it out.")
        if show == "regret" or (self._reaches and x is None and show is None):
            return self._regret().plot(self._title())
        unit = spread_unit(self.results[0].settings)
        frame = self.to_frame().assign(streamed=[truncation.seeds_streamed(result) for result in self])
        return draw_sweep(frame, self.varied, x, unit, self._title(), self._caveats(), show, WORDING)

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, place: int) -> Result:
        return self.results[place]

    def __repr__(self) -> str:
        tables = [self._table(), *(self._regret().tables() if self._reaches else [])]
        return "\n".join(table.as_text() for table in tables)

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _html_under_plot(self) -> str:
        """The table, without the title that `plot()` has."""
        return self._table()._replace(title="").as_html()

    def _settings(self, names: Sequence[str]) -> pd.DataFrame:
        import pandas as pd

        def column(name: str) -> pd.Series:
            values = self._weights if name == "weights" else [_setting(result, name) for result in self]
            return pd.Series(values, dtype=_DTYPES[OPTIONS[name].kind])

        return pd.DataFrame({name: column(name) for name in names})

    def _lacks_regret(self) -> bool:
        return len(set(self._groups)) > 1 and not self._reaches

    def _regret(self) -> Regret:
        if self._lacks_regret():
            raise ValueError("This sweep was stopped before its regret was measured. Run it to its end.")
        settings = self._settings(self.varied)
        seeds = [result.seeds for result in self]
        if self._reaches:
            return Regret(settings, seeds, self._groups, self._reaches)
        return Regret(settings, seeds, [0] * len(self), [Reach(np.array([r.spread for r in self]), None)])

    def _table(self) -> Table:
        frame = self.to_frame().drop(columns=["reused", "spent"])
        return Table(
            self._title(), frame if frame["bytes"].any() else frame.drop(columns="bytes"), self.notes
        )

    def _title(self) -> str:
        first = self.results[0]
        facts = [first.settings["model"].upper()] * ("model" not in self.varied)
        facts += [first.settings["algorithm"]] * ("algorithm" not in self.varied)
        sizes = [name for name in ("k", "budget") if name in first.settings and name not in self.varied]
        facts += [f"{name} = {exactly(first.settings[name])}" for name in sizes]
        title = f"Sweep of {' × '.join(self.varied)} in {network_name(first.source)}"
        return f"{title} ({', '.join(facts)})" if facts else title

    def _shares_samples(self) -> bool:
        return any(result.samples and result.details["cost"]["reused_samples"] for result in self)

    def _caveats(self) -> list[str]:
        """What neither the table nor the figure should be read without."""
        caveats = []
        if not self.complete:
            caveats.append(f"Interrupted: {len(self)} of {self.planned} points were finished.")
            caveats += ["Regret was not measured."] * bool(set(ASSUMPTIONS) & set(self.varied))
        if missed := sum(result._missed_goal for result in self):
            caveats.append(f"{missed} of the {len(self)} points fell short of what certify asks.")
        held = dict(self.held)
        streamed = [result.settings for result in self if "alpha" in result.settings]
        if streamed and "alpha" in self.varied and "parts" not in self.varied:
            held["parts"] = streamed[0]["parts"]
        if held:
            caveats.append(f"Held fixed: {', '.join(f'{name} = {value}' for name, value in held.items())}.")
        if "alpha" in self.varied:
            caveats += truncation.what_hides_the_trade(self.results)
        if self._crowding:
            caveats.append(
                "Local engines (up to {}) outnumber the cores ({}), so they cannot scale.".format(
                    *self._crowding
                )
            )
        return [*caveats, _ONE_PASS if self._shares_samples() else _WHOLE_RUNS]


def _setting(result: Result, name: str) -> Any:
    return result.details["ranks"] if name == "engines" else result.settings.get(name)


def _measures(result: Result, one_pass: bool) -> dict[str, Any]:
    cost = result.details["cost"]
    low, high = result.spread_interval
    return {
        "spread": result.spread,
        "low": low,
        "high": high,
        "certified": result.certified,
        "guarantee": result.guarantee,
        "samples": result.samples,
        "seconds": cost["one_pass_seconds" if one_pass else "seconds"],
        "bytes": cost["one_pass_bytes"] if one_pass else result.traffic["bytes"],
        "reused": min(cost["reused_samples"], result.samples),
        "spent": result.seconds,
    }
