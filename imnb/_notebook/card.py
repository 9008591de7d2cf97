"""An answer and one figure as plain HTML, which outlives the kernel and needs no widget extension."""

import base64
from collections.abc import Callable
from html import escape
from typing import Any

from imnb._notebook.errors import sentence
from imnb._results.result import Result
from imnb._results.sweep import Sweep

_LEGIBLE_NETWORK = 300  # vertices
_FRAME = "border:1px solid rgba(128,128,128,0.4);border-radius:6px;padding:12px 16px"


def card(answer: Result | Sweep, figure: str | None) -> dict[str, str]:
    """The output by MIME type. `figure` is one of `FIGURES`, or None for the one that suits the answer."""
    picture = "" if figure == "none" else figure_html(_drawing(answer, figure))
    return {
        "text/plain": repr(answer),
        "text/html": f'<div class="imnb-card" style="{_FRAME}">{answer._repr_html_()}{picture}</div>',
    }


def figure_html(draw: Callable[[], Any]) -> str:
    """The picture, or a sentence on why there is none: a figure must never cost the user the answer."""
    from imnb._figures.display import SCREEN_DPI, png_bytes

    try:
        figure = draw()
        picture = base64.b64encode(png_bytes(figure)).decode()
    except Exception as error:
        return f'<p class="tex2jax_ignore mathjax_ignore">No figure: {escape(sentence(error))}</p>'
    return (
        f'<img src="data:image/png;base64,{picture}" alt="{escape(str(figure.get_label()))}" '
        f'width="{round(figure.get_figwidth() * SCREEN_DPI)}" style="max-width:100%;height:auto">'
    )


def _drawing(answer: Result | Sweep, figure: str | None) -> Callable[[], Any]:
    if isinstance(answer, Sweep):
        return answer.plot
    name = figure or ("seeds" if answer.source["n"] <= _LEGIBLE_NETWORK else "gains")
    return lambda: getattr(answer.plot, name)()
