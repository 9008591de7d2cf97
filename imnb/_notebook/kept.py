"""What a saved notebook keeps of the panel: an ordinary output, since a widget dies with its kernel."""

import uuid

from IPython.display import DisplayHandle
from markupsafe import Markup

from imnb._notebook.runs import Run
from imnb._results import markup
from imnb._results.card import card_html

_NO_RUN = "imnb's control panel needs a running kernel. If it does not appear, run this cell again."
_LAST_RUN = Markup(
    "<p>The control panel needs a running kernel: run this cell to open it again. This was its last run.</p>"
    '<div class="imnb-card" '
    'style="border:1px solid rgba(128,128,128,0.4);border-radius:6px;padding:10px 14px">{}</div>'
    "<p>This cell repeats it, after <code>%load_ext imnb</code>:</p><pre>{}</pre>"
)
# JupyterLab's "model not found" is a widget's output with nothing but text in it.
_HIDE_THE_DEAD_WIDGET = Markup(
    "<style>.jp-OutputArea-child:has(+ .jp-OutputArea-child .imnb-kept) > .jupyter-widgets:not(:has(*)) "
    "{ display: none; }</style>"
)


class Kept:
    def __init__(self) -> None:
        self._name = f"imnb-kept-{uuid.uuid4().hex}"
        self._handle: DisplayHandle | None = None
        self._run: Run | None = None

    @property
    def hiding_style(self) -> str:
        """For the panel's own style sheet, so that the output is hidden just while the panel shows."""
        return f".{self._name}, .jp-OutputArea-child:has(.{self._name}) {{ display: none; }}"

    def display(self) -> None:
        self._handle = self._handle or DisplayHandle()
        self._handle.display(self._output(), raw=True)

    def keep(self, run: Run) -> None:
        self._run = run
        if self._handle is not None:
            self._handle.update(self._output(), raw=True)

    def _output(self) -> dict[str, str]:
        text = _NO_RUN
        html = Markup("<p>{}</p>").format(_NO_RUN)
        if (run := self._run) is not None:
            text = f"{run.result!r}\n\n{run.cell}"
            html = _LAST_RUN.format(card_html(run.result), run.cell)
        framed = Markup('<div class="imnb-kept {}">{}</div>').format(self._name, markup.parts().plain(html))
        return {"text/plain": text, "text/html": str(framed + _HIDE_THE_DEAD_WIDGET)}
