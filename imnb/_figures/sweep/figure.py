"""A sweep's quality and cost: heat maps over a grid, or lines along one option."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from imnb._figures import canvas
from imnb._figures.sweep.lines import draw_lines
from imnb._figures.sweep.maps import draw_maps, grid_of
from imnb._figures.sweep.words import MEASURES

_MOST_ROWS = 24
_MOST_COLUMNS = 16


def draw_sweep(
    frame: pd.DataFrame,
    varied: Sequence[str],
    x: str | None,
    unit: str,
    title: str,
    notes: Sequence[str],
    show: str | Sequence[str] | None = None,
    wording: canvas.Wording | None = None,
) -> Figure:
    present = [name for name in varied if frame[name].notna().any()]
    if x is not None and x not in present:
        raise ValueError(f"x is {x!r}, which this sweep did not vary. Choose from {', '.join(present)}.")
    moving = [name for name in present if frame[name].nunique() > 1] or present[:1]
    measures = None if show is None else _checked(show, frame)
    if x is None and _suits_heat_maps(frame, moving):
        figure = draw_maps(frame, moving, measures or _usual_measures(frame), unit, wording or {})
    else:
        x = x or _along_the_axis(frame, moving)
        usual = ["seconds", "speed-up", "bytes"] if x == "engines" else _usual_measures(frame)
        figure, left_out = draw_lines(frame, x, varied, measures or usual, unit)
        notes = [*notes, *[f"{left_out:,} more lines are left out."] * (left_out > 0)]
    canvas.heading(figure, title)
    canvas.footnotes(figure, notes)
    return canvas.finished(figure)


def _checked(show: str | Sequence[str], frame: pd.DataFrame) -> list[str]:
    measures = list(show) if isinstance(show, list | tuple) else [show]
    if not measures or any(name not in list(MEASURES) for name in measures):
        raise ValueError(f"show is {show!r}. Choose one or more of {', '.join(MEASURES)}; or regret alone.")
    for name in measures:
        if not frame[name].any():
            cure = " Bytes are sent only between engines: use engines=2 or more." * (name == "bytes")
            raise ValueError(f"No point of this sweep has any {name} to show.{cure}")
    return [str(name) for name in measures]


def _usual_measures(frame: pd.DataFrame) -> list[str]:
    """Two of quality and two of cost, unless one would be empty. Over α, also the two that it trades."""
    costs = [name for name in ("bytes", "samples") if frame[name].any()]
    if "alpha" in frame and frame["streamed"].any():
        promised = ["guarantee"] if frame["guarantee"].notna().any() else []
        return ["spread", "certified", *promised, "streamed", *costs[:1], "seconds"]
    return ["spread", "certified", "seconds", *costs[:1]]


def _suits_heat_maps(frame: pd.DataFrame, moving: list[str]) -> bool:
    """Scaling and diminishing returns are curves, and so is anything along one option."""
    if len(moving) < 2 or {"engines", "k"} & set(moving):
        return False
    rows, columns = grid_of(frame, moving, "spread").shape
    return rows <= _MOST_ROWS and columns <= _MOST_COLUMNS


def _along_the_axis(frame: pd.DataFrame, moving: list[str]) -> str:
    numbers = [name for name in moving if pd.api.types.is_numeric_dtype(frame[name])]
    return next(name for name in ("engines", "k", *numbers, *moving) if name in moving)
