"""The bounds on the spread and on the optimum, closing as samples are added."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures import canvas


def draw_convergence(
    history: list[dict[str, Any]], spread: float, certified: str, unit: str, title: str, ax: Axes | None
) -> Figure:
    ax = canvas.one_panel(ax, "bounds by round", 4.0)
    samples, lower, upper = ([row[name] for row in history] for name in ("samples", "lower", "upper"))
    ax.fill_between(samples, lower, upper, color=canvas.GREY, alpha=0.15, lw=0)
    ax.plot(samples, upper, "v-", color=canvas.RED, ms=5, label="upper bound on the best possible")
    ax.axhline(spread, color=canvas.ink(), ls=":", lw=1, label="measured spread of the answer")
    ax.plot(samples, lower, "^-", color=canvas.BLUE, ms=5, label="lower bound for the round's seeds")
    ax.vlines(samples[-1], lower[-1], upper[-1], color=canvas.ink(), lw=1)
    ax.annotate(
        f"certified\n{certified}",
        (samples[-1], (lower[-1] + upper[-1]) / 2),
        (7, 0),
        textcoords="offset points",
        va="center",
        bbox={"facecolor": ax.get_facecolor(), "edgecolor": "none", "pad": 1},
        fontsize=canvas.LABEL,
    )
    ax.set_xscale("log")
    margin = 1.15 * (samples[-1] / samples[0]) ** 0.06
    ax.set(xlim=(samples[0] / margin, samples[-1] * margin**3), ylim=(0, 1.3 * max(*upper, spread)))
    ticks = samples[:: -(1 + len(samples) // max(2, int(1.5 * canvas.inches(ax)[0])))]
    # The last round may add only a few samples.
    ticks = [tick for tick in ticks if tick == samples[-1] or tick * margin**0.9 < samples[-1]]
    ax.set_xticks(ticks, map(canvas.short_number, ticks))
    ax.minorticks_off()
    rounds = "a point for each round" if len(history) > 1 else "this run took one round"
    canvas.style(ax, f"Samples ({rounds})", f"Spread ({unit})")
    canvas.count_ticks(ax.yaxis)
    canvas.title(ax, title)
    canvas.legend(ax, loc="best")
    return canvas.finished(ax)
