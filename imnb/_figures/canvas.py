"""The look that all figures share. Ink and paper follow the user's matplotlib style."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from imnb._figures.display import ShownFigure, show_by_end_of_cell, show_once_under_pyplot
from imnb._figures.lettering import paragraph, plain
from imnb._figures.palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, YELLOW  # noqa: F401

TITLE = 11
LABEL = 9.5
SMALL = 8.5
WIDTH = 7.2
Wording = Mapping[str, Callable[[Any], str]]  # how to write the numbers of each column


def new_figure(name: str, height: float, width: float = WIDTH) -> Figure:
    # Opaque, as a saved file should be. `theme.py` takes the paper away for a notebook.
    figure = ShownFigure((width, height), facecolor=paper())
    figure.set_layout_engine("constrained", w_pad=0.07, h_pad=0.06)
    figure.set_label(name)
    return figure


def one_panel(ax: Axes | None, name: str, height: float) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise ValueError(
            f"ax must be one matplotlib Axes, such as plt.subplots()[1], not a {type(ax).__name__}."
        )
    return new_figure(name, height).subplots() if ax is None else ax


def drawn_at(size: tuple[float, float], draw: Callable[..., Figure]) -> Figure:
    """For a page that has its own heading and only so much room.

    It is drawn at this size, not shrunk to it, so its text stays legible. Its title becomes its label.
    """
    width, height = size
    ax = new_figure("", height, width).subplots()
    figure = draw(ax=ax)
    figure.set_label(" ".join(ax.get_title().split()))
    ax.set_title("")
    return figure


def panels_in_rows(
    name: str, count: int, height: float, width: float = WIDTH, most_rows: int = 2
) -> tuple[Figure, list[Axes]]:
    """Panels of this height, with room for a heading and a caption. They go in pairs where that is enough."""
    columns = count if count <= 3 else max(2, -(-count // most_rows))
    rows = -(-count // columns)
    figure = new_figure(name, 0.9 + height * (1.3 if count == 1 else rows), width + 1.8 * (columns == 3))
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[place]) for place in range(count)]


def finished(part: Axes | Figure) -> Figure:
    """The whole figure, on its way to the screen. A figure that failed half way never gets here."""
    figure: Any = part
    while not isinstance(figure, Figure):
        figure = figure.figure
    if isinstance(figure, ShownFigure):
        show_by_end_of_cell(figure)
    else:
        show_once_under_pyplot(figure)
    return figure


def ink() -> Any:
    return matplotlib.rcParams["text.color"]


def paper() -> tuple[float, float, float]:
    return to_rgb(matplotlib.rcParams["figure.facecolor"])


def tints(colour: str, strongest: float = 1.0) -> Colormap:
    """From nearly the paper to the colour. More is then further from the page on any theme."""
    ends = [share * np.array(to_rgb(colour)) + (1 - share) * np.array(paper()) for share in (0.06, strongest)]
    return LinearSegmentedColormap.from_list("tints", ends)


def inches(ax: Axes) -> np.ndarray:
    return np.array(ax.bbox.size) / ax.figure.dpi


def style(ax: Axes, x: str = "", y: str = "", grid: Any = "y") -> None:
    ax.set_xlabel("").set(**_lines(x), fontsize=LABEL)
    ax.set_ylabel("").set(**_lines(y), fontsize=LABEL)
    ax.tick_params(labelsize=SMALL)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.3, linewidth=0.6)
    ax.set_axisbelow(True)


def _lines(text: str) -> dict[str, Any]:
    """`plain`, but for the line breaks. An axis's name can hold a user's word."""
    return plain(text) | {"text": "\n".join(plain(line)["text"] for line in text.split("\n"))}


def title(ax: Axes, text: str, size: float = TITLE) -> None:
    ax.set_title("").set(**paragraph(text, 1.1 * inches(ax)[0], size))


def heading(figure: Figure, text: str) -> None:
    figure.suptitle("").set(**paragraph(text, figure.get_figwidth() - 0.3, TITLE + 0.5))


def caption(figure: Figure, sentences: Sequence[str]) -> None:
    words = paragraph(" ".join(sentences), figure.get_figwidth(), SMALL)
    figure.supxlabel("", x=0.01, ha="left", alpha=0.8).set(**words)


def footnotes(figure: Figure, notes: Sequence[str]) -> None:
    """A caption in which each note starts a line. The figure grows to hold them."""
    text = "\n".join(paragraph(note, figure.get_figwidth(), SMALL)["text"] for note in notes)
    figure.supxlabel(text, x=0.01, ha="left", alpha=0.8).set(**_lines(text), fontsize=SMALL)
    figure.set_figheight(figure.get_figheight() + 1.2 * SMALL / 72 * max(text.count("\n") - 1, 0))


def legend(owner: Axes | Figure | SubFigure, entries: Sequence[Artist] | None = None, **where: Any) -> None:
    chosen = {} if entries is None else {"handles": entries}
    look = {"fontsize": SMALL, "edgecolor": "none", "framealpha": 0.85, "columnspacing": 1.3}
    owner.legend(**look | chosen | where)


def count_ticks(axis: Axis, whole: bool = False, most: Any = "auto") -> None:
    axis.set_major_locator(
        MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
    )
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """Plain numbers, and some of them even where the range holds no power of ten."""
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: short_number(value)))
    axis.set_minor_formatter(NullFormatter())


def short_number(value: float, digits: int = 3) -> str:
    value = float(f"{value:.{digits}g}")
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def time_unit(longest: float) -> tuple[float, str]:
    """What to multiply seconds by, and the unit that gives."""
    return (1000, "ms") if longest < 1 else (1, "s")


def spread_unit(settings: dict[str, Any]) -> str:
    audience = settings.get("audience")
    return (
        "vertices"
        if audience is None
        else "audience value"
        if isinstance(audience, dict)
        else "audience members"
    )
