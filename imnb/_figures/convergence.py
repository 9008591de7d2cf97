"""The proved share of the best possible spread, rising as samples are added."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas

History = list[dict[str, Any]]


def draw_convergence(
    history: History,
    goal: float | None,
    word: Callable[[float], str],
    unit: str | None,
    title: str,
    ax: Axes | None,
) -> Figure:
    """The bounds get a panel of their own unless the caller gives one. With no `unit` they are shares."""
    if ax is None:
        figure = canvas.new_figure("the proved share by round", 4.4)
        above, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        _bounds(below, history, unit)
    else:
        above = below = canvas.one_panel(ax, "", 0)
    _shares(above, history, goal, word)
    _label_samples(below, [row["samples"] for row in history])
    canvas.title(above, title)
    return canvas.finished(above)


def _proved_share(row: dict[str, Any]) -> float:
    """Rows saved by earlier releases have the bounds alone."""
    if row.get("certified") is not None:
        return row["certified"]
    return min(row["lower"] / row["upper"], 1) if row["upper"] else 1


def _shares(ax: Axes, history: History, goal: float | None, word: Callable[[float], str]) -> None:
    samples, shares = [row["samples"] for row in history], [_proved_share(row) for row in history]
    ax.plot(samples, shares, "o-", color=canvas.GREEN, ms=5, clip_on=False, label="proved")
    look: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": canvas.LABEL}
    plate = {"facecolor": ax.get_facecolor(), "edgecolor": "none", "pad": 1}
    ax.annotate(word(shares[-1]), (samples[-1], shares[-1]), (8, 0), fontweight="bold", bbox=plate, **look)
    if goal is not None:
        label = f"goal, {100 * goal:g}%" + ", not met: see the notes" * (max(shares) < goal)
        line = ax.axhline(goal, color=canvas.ink(), ls="--", lw=1, zorder=1, label=label)
        canvas.legend(ax, [line], loc="lower right")
    lowest = min(*shares, goal or 1, 0.95)
    ax.set_ylim(max(0, lowest - 0.25 * (1 - lowest)), 1)
    canvas.style(ax, y="Proved share of the best")
    canvas.count_ticks(ax.yaxis, most=6)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))


def _bounds(ax: Axes, history: History, unit: str | None) -> None:
    samples, lower, upper = ([row[name] for row in history] for name in ("samples", "lower", "upper"))
    ax.fill_between(samples, lower, upper, color=canvas.GREY, alpha=0.15, lw=0)
    ax.plot(samples, upper, "v-", color=canvas.RED, ms=5, label="the best possible, at most")
    ax.plot(samples, lower, "^-", color=canvas.BLUE, ms=5, label="the round's seeds, at least")
    ax.set_ylim(0, 1.2 * max(upper) or 1)
    canvas.style(ax, y="Least-reached\ngroup's share" if unit is None else f"Spread\n({unit})")
    if unit is None:
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        canvas.count_ticks(ax.yaxis)
    canvas.legend(ax, loc="lower right", ncols=2)


def _label_samples(ax: Axes, samples: list[int]) -> None:
    least, most = max(min(samples), 1), max(*samples, 1)
    ax.set_xscale("log")
    margin = 1.15 * (most / least) ** 0.04
    ax.set_xlim(least / margin, most * margin**3)
    ticks = sorted(set(samples))[:: -(1 + len(samples) // max(2, int(1.5 * canvas.inches(ax)[0])))]
    # The last round may add only a few samples.
    ticks = [tick for tick in ticks if tick == most or 0 < tick * margin < most]
    ax.set_xticks(ticks, map(canvas.short_number, ticks))
    ax.minorticks_off()
    rounds = "a point for each round" if len(samples) > 1 else "this run took one round"
    ax.set_xlabel(f"Samples ({rounds})", fontsize=canvas.LABEL)
