"""Reading back what a figure shows."""

import io

from matplotlib.text import Text


def drawn(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    return figure


def texts(figure):
    return [text.get_text().replace("\n", " ") for text in drawn(figure).findobj(Text) if text.get_visible()]


def marks(ax):
    return {marks.get_label(): marks for marks in ax.collections}


def lines(figure, name):
    return [list(line.get_ydata()) for ax in figure.axes for line in ax.lines if line.get_label() == name]


def cells(ax):
    """A heat map's values by the names of their row and column."""
    rows, columns = (
        [tick.label1.get_text() for tick in axis.get_major_ticks()] for axis in (ax.yaxis, ax.xaxis)
    )
    values = ax.collections[0].get_array().reshape(len(rows), len(columns)).tolist()
    return {
        (r, c): values[i][j]
        for i, r in enumerate(rows)
        for j, c in enumerate(columns)
        if values[i][j] is not None
    }
