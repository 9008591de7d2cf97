"""A magic's output: the answer and one figure, in a frame."""

from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from imnb._notebook.errors import sentence
from imnb._results import markup
from imnb._results.card import card_html
from imnb._results.result import Result
from imnb._results.sweep import Sweep
from imnb._runtime.progress import bar_html

RESULT_FIGURES = ("seeds", "gains", "convergence", "breakdown", "timeline", "buckets")
FIGURES = (*RESULT_FIGURES, "none")

_QUICK_TO_DRAW = 5000  # vertices
_BESIDE_THE_TABLE = {"seeds": (5.7, 3.9), "gains": (5.4, 3.2), "convergence": (5.4, 3.2)}  # inches
_FRAME = Markup(
    '<div class="imnb-card" '
    'style="border:1px solid rgba(128,128,128,0.4);border-radius:6px;padding:10px 14px">{}</div>'
)


def card(answer: Result | Sweep, figure: str | None) -> dict[str, str]:
    """The output by MIME type. `figure` is one of `FIGURES`, or None for the one that suits the answer."""
    if isinstance(answer, Sweep):
        content = Markup(answer._repr_html_())
        if figure != "none":
            content = figure_html(answer.plot) + Markup(answer._html_under_plot())
    else:
        name = figure or ("seeds" if answer.source["n"] <= _QUICK_TO_DRAW else "gains")
        size = _BESIDE_THE_TABLE.get(name)
        content = card_html(answer, None if name == "none" else figure_html(getattr(answer.plot, name), size))
    return _framed(answer, content)


def card_to_be(answer: Result | Sweep) -> dict[str, str]:
    """The answer need not wait for its figure."""
    notice = Markup("<p>{}</p>").format(Markup(bar_html("drawing the figure")))
    return _framed(answer, notice if isinstance(answer, Sweep) else card_html(answer, notice))


def _framed(answer: Result | Sweep, content: Markup) -> dict[str, str]:
    return {"text/plain": repr(answer), "text/html": str(_FRAME.format(content))}


def figure_html(draw: Callable[..., Any], size: tuple[float, float] | None = None) -> Markup:
    """The picture, or a sentence on why there is none: a figure must never cost the user the answer."""
    from imnb._figures.canvas import drawn_at
    from imnb._figures.display import picture_of

    try:
        return Markup(picture_of(drawn_at(size, draw) if size else draw()).html())
    except Exception as error:
        return markup.parts().plain(f"No figure: {sentence(error)}")
