"""A figure for a page that has its own heading and only so much room."""

from collections.abc import Callable

from matplotlib.figure import Figure

from imnb._figures import canvas


def drawn_at(inches: tuple[float, float], draw: Callable[..., Figure]) -> Figure:
    """Drawn at this size, not shrunk to it, so its text stays legible. Its title becomes its label."""
    width, height = inches
    ax = canvas.new_figure("", height, width).subplots()
    figure = draw(ax=ax)
    figure.set_label(" ".join(ax.get_title().split()))
    ax.set_title("")
    return figure
