"""How large cascades get."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures import canvas

_MOST_BINS = 50


def draw_sizes(sizes: np.ndarray, mean: str, unit: str, title: str, ax: Axes | None) -> Figure:
    ax = canvas.one_panel(ax, "cascade sizes", 3.6)
    least = sizes.min()
    most = sizes.max()
    whole = sizes.dtype.kind == "i"
    # Bins of whole numbers must each span equally many, or the bars would show a false comb.
    count = int(np.clip(1.5 * np.sqrt(len(sizes)), 10, _MOST_BINS))
    width = int(most - least) // count + 1
    bins = np.arange(least - 0.5, most + width, width) if whole else np.histogram_bin_edges(sizes, count)
    shares = np.histogram(sizes, bins)[0] / len(sizes)
    ax.bar((bins[:-1] + bins[1:]) / 2, shares, 0.88 * np.diff(bins), color=canvas.BLUE)
    ax.axvline(sizes.mean(), color=canvas.RED, lw=1.8, label=f"mean (the spread), {mean}")
    low, high = np.quantile(sizes, [0.05, 0.95], method="higher")
    edge = 0.5 * whole
    ax.axvspan(
        low - edge, high + edge, color=canvas.GREY, alpha=0.18, lw=0, zorder=0, label="nine cascades in ten"
    )
    ax.margins(y=0.2)
    canvas.style(ax, f"Size of a cascade ({unit})", "Share of the cascades")
    canvas.count_ticks(ax.xaxis, whole)
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    canvas.title(ax, title)
    canvas.legend(ax, loc="best")
    return canvas.finished(ax)
