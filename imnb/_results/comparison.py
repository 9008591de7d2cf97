"""Several choices of seeds, side by side."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from imnb._results import spreadsheet
from imnb._results.result import Result
from imnb._results.table import WORDING, Table
from imnb._results.wording import network_name
from imnb._runtime.interrupts import interruptible

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(repr=False, kw_only=True)
class Comparison:
    """What `compare` returns.

    Attributes:
        results: By name, each candidate's seeds as measured on the common samples.

    >>> import imnb
    >>> comparison = imnb.compare(imnb.datasets.karate(), {"leaders": [0, 33], "others": [11, 16]})
    >>> comparison.best, comparison.to_frame()["overlap"].tolist()
    ('leaders', [1.0, 0.0])
    """

    results: dict[str, Result]
    _seconds: list[float | None]

    @property
    def best(self) -> str:
        """The name of the candidate with the largest measured spread or, under `fair`, least share."""
        return max(
            self.results, key=lambda name: (self.results[name].least_share or 0, self.results[name].spread)
        )

    @property
    def notes(self) -> list[str]:
        """How to read the table, and what was assumed."""
        return [*self._caveats(), *dict.fromkeys(n for result in self.results.values() for n in result.notes)]

    @interruptible
    def to_frame(self) -> pd.DataFrame:
        """A row for each candidate, indexed by name.

        `low` and `high` are the spread's 95% interval. `certified` is against the best `k` seeds.
        `seconds` is what choosing the seeds took, and is missing for a plain list. `overlap` is the
        rank-biased overlap with the seeds of `best`: 1 for the same order, 0 for none in common.
        `lift` is the first candidate's spread less this one's. Its 95% interval, `lift_low` to `lift_high`,
        is paired on the common samples. Under `costs` there is a column `cost`, and under `fair` one of
        `least_share`, which `certified` is then about.
        """
        import pandas as pd

        best = _ranking(self.results[self.best])
        rows = [
            (
                _size(r),
                r.spread,
                *r.spread_interval,
                r.certified,
                seconds,
                overlap(_ranking(r), best),
                *r.details.get("lift", (0.0, 0.0, 0.0)),
            )
            for r, seconds in zip(self.results.values(), self._seconds, strict=True)
        ]
        columns = [
            "k",
            "spread",
            "low",
            "high",
            "certified",
            "seconds",
            "overlap",
            "lift",
            "lift_low",
            "lift_high",
        ]
        frame = pd.DataFrame(rows, pd.Index(self.results, name="name"), columns).astype({"seconds": float})
        if any(costs := [result.cost for result in self.results.values()]):
            frame["cost"] = pd.Series(costs, frame.index, float)
        if self.results[self.best].least_share is not None:
            frame["least_share"] = [result.least_share for result in self.results.values()]
        return frame

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write `to_frame()` for a spreadsheet, or return the text if there is no path."""
        return spreadsheet.write_csv(self.to_frame(), path)

    @interruptible
    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Bars of each candidate's spread, certified share, overlap and time; on `ax`, the spread alone."""
        from imnb._figures.canvas import spread_unit
        from imnb._figures.spread.comparison import draw_comparison

        unit = spread_unit(self.results[self.best].settings)
        return draw_comparison(self.to_frame(), WORDING, unit, self._title(), self._caveats(), ax)

    def __repr__(self) -> str:
        return Table(self._title(), self.to_frame().reset_index(), self.notes).as_text()

    def _repr_html_(self) -> str:
        return Table(self._title(), self.to_frame().reset_index(), self.notes).as_html()

    def _title(self) -> str:
        best = self.results[self.best]
        return f"Choices of seeds in {network_name(best.source)} ({best.settings['model'].upper()})"

    def _caveats(self) -> list[str]:
        samples = self.results[self.best].details["scoring_samples"]
        caveats = [
            f"All are measured on the same {samples:,} fresh samples.",
            f"Overlap is rank-biased, with the seeds of {self.best}.",
            f"Lift is how much more {next(iter(self.results))} reaches.",
        ]
        if self.results[self.best].settings.keys() & {"budget", "per_group"}:
            caveats.append("Each is certified against the best choice under the same terms.")
        elif len(set(map(_size, self.results.values()))) > 1:
            caveats.append("They differ in size; each is certified against the best choice of as many seeds.")
        if self.results[self.best].least_share is not None:
            caveats.append("What is certified is the least-reached group's share.")
        return caveats


def overlap(first: Sequence[Hashable], second: Sequence[Hashable], persistence: float = 0.9) -> float:
    """Extrapolated rank-biased overlap (Webber, Moffat and Zobel, 2010), for lists of any two lengths."""
    short, long = sorted((first, second), key=len)
    depth_in_short = {item: depth for depth, item in enumerate(short)}
    joining = [0] * len(long)  # how many items first are in both lists at each depth
    for depth, item in enumerate(long):
        if item in depth_in_short:
            joining[max(depth, depth_in_short[item])] += 1
    common = 0
    at_end_of_short = sum(joining[: len(short)]) / len(short)
    shortfall = agreement = 0.0
    for depth, joined in enumerate(joining, 1):
        common += joined
        agreement = (common + at_end_of_short * max(depth - len(short), 0)) / depth
        shortfall += (1 - agreement) * (1 - persistence) * persistence ** (depth - 1)
    return round(max(0.0, 1 - shortfall - (1 - agreement) * persistence ** len(long)), 12)


def _size(result: Result) -> int:
    return max(map(len, result.schedule))


def _ranking(result: Result) -> list[Hashable]:
    return list(zip(result._rounds, result.seeds, strict=True))
