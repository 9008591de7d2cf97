"""Getting a figure onto the screen exactly once.

A notebook shows a figure where it is displayed or is a cell's value, and otherwise at the end of its cell,
as it does with pyplot's.
"""

from __future__ import annotations

import functools
import io
import sys
import threading
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from imnb._figures.theme import Picture, for_any_theme

SCREEN_DPI = 96
_SHARPNESS = 2
_rendering = threading.Lock()
_unshown: list[Figure] = []


class ShownFigure(Figure):
    """A matplotlib figure that pyplot does not hold, and that shows itself in a notebook."""

    def show(self, warn: bool = True) -> None:
        """Display the figure: in the notebook, or else in a window of pyplot's."""
        if notebook_shell() is not None:
            from IPython.display import display

            display(self)
        else:
            import matplotlib.pyplot as plt

            plt.figure(FigureClass=lambda *args, **options: self)  # type: ignore[arg-type]
            plt.show()

    def __repr__(self) -> str:
        return f"<Figure: {self.get_label()}>"

    def _repr_mimebundle_(self, **wanted: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        picture = picture_of(self)
        return {"image/png": picture.png, "text/html": picture.html()}, {
            "image/png": {"width": picture.width}
        }


def picture_of(figure: Figure) -> Picture:
    """The figure for a page of any theme, from any thread. Showing it is then up to the caller."""
    width = round(figure.get_figwidth() * SCREEN_DPI)
    return for_any_theme(Image.open(io.BytesIO(png_bytes(figure))), str(figure.get_label()), width)


def png_bytes(figure: Figure, dpi: float = SCREEN_DPI * _SHARPNESS) -> bytes:
    """The figure on its own opaque paper, as for print.

    By default it is sharp on dense screens when shown `figure.get_figwidth() * SCREEN_DPI` pixels wide.
    """
    picture = io.BytesIO()
    with _rendering:
        if figure in _unshown:
            _unshown.remove(figure)
        figure.savefig(picture, format="png", dpi=dpi, facecolor="auto", transparent=False)
    return picture.getvalue()


def show_by_end_of_cell(figure: ShownFigure) -> None:
    if (shell := notebook_shell()) is None or threading.current_thread() is not threading.main_thread():
        return
    # Registering a callback twice has no effect. Figures from widgets' callbacks belong to no cell.
    shell.events.register("pre_run_cell", _forget_unshown)
    shell.events.register("post_run_cell", _show_unshown)
    _unshown.append(figure)


def show_once_under_pyplot(figure: Figure) -> None:
    """The inline backend would show the caller's own figure as the cell's value, and then again."""
    if notebook_shell() is not None and "inline" in _backend():
        vars(figure).setdefault("_repr_mimebundle_", functools.partial(_close_if_value_of_cell, figure))


def _close_if_value_of_cell(figure: Figure, **wanted: Any) -> None:
    # A kernel's hook holds a message only while it shows a cell's value.
    if getattr(getattr(notebook_shell(), "displayhook", None), "msg", None) is not None:
        sys.modules["matplotlib.pyplot"].close(figure)


def _backend() -> str:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return pyplot.get_backend() if pyplot and pyplot.get_fignums() else ""


def notebook_shell() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def _forget_unshown(info: object = None) -> None:
    _unshown.clear()


def _show_unshown(result: object = None) -> None:
    for figure in list(_unshown):
        figure.show()
    _unshown.clear()
