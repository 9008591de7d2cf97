"""Predicted against observed rates of acting, and the log losses that sum them up."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from imnb._figures import canvas

_LOOKS = {"learned": (canvas.BLUE, "o"), "constant": (canvas.ORANGE, "s"), "wc": (canvas.GREY, "^")}


def draw_calibration(
    groups: pd.DataFrame, losses: pd.Series, names: Mapping[str, str], title: str, ax: Axes | None
) -> Figure:
    if ax is not None:
        _rates(canvas.one_panel(ax, "", 0), groups, names)
        canvas.title(ax, title)
        return canvas.finished(ax)
    figure = canvas.new_figure("fit", 4.6, 8.0)
    rates, bars = figure.subplots(1, 2, width_ratios=[1.9, 1])
    _rates(rates, groups, names)
    _losses(bars, losses, names)
    canvas.heading(figure, title)
    caption = (
        "Each point is a group of exposed vertices that the fit did not see, with its 95% interval. Good "
        "predictions lie on the diagonal, and better ones spread further along it."
    )
    canvas.caption(figure, [caption])
    return canvas.finished(figure)


def _rates(ax: Axes, groups: pd.DataFrame, names: Mapping[str, str]) -> None:
    rates = groups[["predicted", "observed"]]
    least = rates[rates > 0].min().min() / 2
    most = min(2 * rates.max().max(), 1.15)
    ax.plot([least, most], [least, most], color=canvas.ink(), ls=":", lw=1)
    for rank, (name, (colour, marker)) in enumerate(_LOOKS.items()):
        rows = groups.loc[[name]]
        # A group in which nobody acted sits on the axis.
        observed, low, high = (rows[column].clip(lower=least) for column in ("observed", "low", "high"))
        look: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "ms": 4.5,
            "lw": 1,
            "zorder": 5 - rank,
            "clip_on": False,
        }
        errors = [observed - low, high.clip(upper=most) - observed]
        ax.errorbar(rows["predicted"], observed, errors, label=names[name], **look)
    ax.set(xscale="log", yscale="log", xlim=(least, most), ylim=(least, most))
    canvas.style(ax, "Predicted chance of acting", "Share that acted", grid="both")
    for axis in (ax.xaxis, ax.yaxis):
        canvas.log_ticks(axis, least, most)
        axis.set_major_formatter(
            FuncFormatter(lambda rate, _: f"{100 * rate:.7f}".rstrip("0").rstrip(".") + "%")
        )
    canvas.legend(ax, loc="best")


def _losses(ax: Axes, losses: pd.Series, names: Mapping[str, str]) -> None:
    labels = [names[name].replace(" ", "\n") for name in losses.index]
    bars = ax.bar(labels, losses, 0.68, color=[_LOOKS[name][0] for name in losses.index])
    ax.bar_label(bars, fmt="{:#.3g}", padding=2, fontsize=canvas.SMALL)
    canvas.style(ax, y="Log loss (lower is better)")
    ax.margins(y=0.08)
