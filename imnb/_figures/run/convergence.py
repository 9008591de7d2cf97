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
    certified: float,
    goal: float | None,
    word: Callable[[float], str],
    unit: str | None,
    title: str,
    ax: Axes | None,
) -> Figure:
    """The bounds get a panel of their own unless the caller gives one. With no `unit` they are shares."""
    if len(history) == 1:
        return _one_stage(history[0]["samples"], certified, goal, word, title, ax)
    if ax is None:
        figure = canvas.new_figure("the proved share by stage", 4.4)
        above, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        _bounds(below, history, unit)
    else:
        above = below = canvas.one_panel(ax, "", 0)
    _shares(above, history, certified, goal, word)
    _label_samples(below, [row["samples"] for row in history])
    canvas.title(above, title)
    return canvas.finished(above)


def _one_stage(
    samples: int, share: float, goal: float | None, word: Callable[[float], str], title: str, ax: Axes | None
) -> Figure:
    """One point makes no curve, so it is a bar beside the best possible."""
    ax = canvas.one_panel(ax, "the proved share", 2.4)
    rows = [("the best possible", 1.0, "100%", canvas.GREY)]
    if goal is not None:
        rows.append(("the goal", goal, f"{100 * goal:g}%" + ", not met" * (share < goal), canvas.SKY))
    rows.append(("these seeds, at least", share, word(share), canvas.GREEN))
    names, shares, labels, colours = zip(*rows, strict=True)
    bars = ax.barh(names, shares, 0.6, color=colours, label="proved")
    ax.bar_label(bars, labels, padding=4, fontsize=canvas.LABEL)
    ax.set(xlim=(0, 1.3), xticks=[0, 0.25, 0.5, 0.75, 1], ylim=(len(rows) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    canvas.style(ax, f"Proved in one stage, of {samples:,} samples", grid="x")
    canvas.title(ax, title)
    return canvas.finished(ax)


def _proved_share(row: dict[str, Any]) -> float:
    """Rows saved by earlier releases have the bounds alone."""
    if row.get("certified") is not None:
        return row["certified"]
    return min(row["lower"] / row["upper"], 1) if row["upper"] else 1


def _shares(
    ax: Axes, history: History, certified: float, goal: float | None, word: Callable[[float], str]
) -> None:
    samples = [row["samples"] for row in history]
    shares = [_proved_share(row) for row in history]
    # A run reports its best stage, which need not be its last.
    at = shares.index(certified) if certified in shares[:-1] else -1
    offset = (8, 0) if at == -1 else (-14, 12)
    ax.plot(samples, shares, "o-", color=canvas.GREEN, ms=5, clip_on=False, label="proved")
    look: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": canvas.LABEL}
    plate = {"facecolor": ax.get_facecolor(), "edgecolor": "none", "pad": 1}
    ax.annotate(word(shares[at]), (samples[at], shares[at]), offset, fontweight="bold", bbox=plate, **look)
    if goal is not None:
        label = f"goal, {100 * goal:g}%" + ", not met: see the notes" * (max(shares) < goal)
        line = ax.axhline(goal, color=canvas.ink(), ls="--", lw=1, zorder=1, label=label)
        canvas.legend(ax, [line], loc="lower right")
    lowest = min(*shares, goal or 1, 0.99)
    ax.set_ylim(max(0, lowest - 0.25 * (1 - lowest)), 1)
    canvas.style(ax, y="Proved share of the best")
    canvas.count_ticks(ax.yaxis, most=6)
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")


def _bounds(ax: Axes, history: History, unit: str | None) -> None:
    samples, lower, upper = ([row[name] for row in history] for name in ("samples", "lower", "upper"))
    ax.fill_between(samples, lower, upper, color=canvas.GREY, alpha=0.15, lw=0)
    ax.plot(samples, upper, "v-", color=canvas.RED, ms=5, label="the best possible, at most")
    ax.plot(samples, lower, "^-", color=canvas.BLUE, ms=5, label="the stage's seeds, at least")
    ax.set_ylim(0, 1.2 * max(upper) or 1)
    canvas.style(ax, y="Least-reached\ngroup's share" if unit is None else f"Spread\n({unit})")
    if unit is None:
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        canvas.count_ticks(ax.yaxis)
    canvas.legend(ax, loc="lower right", ncols=2)


def _label_samples(ax: Axes, samples: list[int]) -> None:
    least = max(min(samples), 1)
    most = max(*samples, 1)
    ax.set_xscale("log")
    margin = 1.15 * (most / least) ** 0.04
    ax.set_xlim(least / margin, most * margin**3)
    ticks = sorted(set(samples))[:: -(1 + len(samples) // max(2, int(1.5 * canvas.inches(ax)[0])))]
    # The last stage may add only a few samples.
    ticks = [tick for tick in ticks if tick == most or 0 < tick * margin < most]
    ax.set_xticks(ticks, map(canvas.short_number, ticks))
    ax.minorticks_off()
    ax.set_xlabel("Samples (a point for each stage)", fontsize=canvas.LABEL)
