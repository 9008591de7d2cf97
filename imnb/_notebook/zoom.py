"""The Network tab: its picture, which a button swaps for ipysigma's view where that is installed."""

import threading
from html import escape
from importlib.util import find_spec

import ipywidgets as widgets

from imnb._notebook.errors import sentence
from imnb._results.result import Result


class Zoom:
    def __init__(self, picture: widgets.HTML) -> None:
        self._picture = picture
        self._result: Result | None = None
        self._button = widgets.Button(description="Zoom, hover and search", icon="search")
        self._button.layout.width = "max-content"
        self._button.on_click(lambda _: threading.Thread(target=self._open, daemon=True).start())
        self.view = widgets.VBox([picture])

    def offer(self, result: Result | None) -> None:
        self._result, self._button.disabled = result, False
        is_possible = result is not None and find_spec("ipysigma") is not None
        self._show([self._button] * is_possible + [self._picture])

    def _open(self) -> None:
        if (result := self._result) is None:
            return
        self._button.disabled = True
        try:
            from imnb._figures.network.interactive import STYLE

            shown = [result.plot.interactive(), widgets.HTML(STYLE, layout={"display": "none"})]
        except Exception as error:
            shown = [widgets.HTML(escape(sentence(error))), self._picture]
        if result is self._result:
            self._show(shown)

    def _show(self, children: list[widgets.Widget]) -> None:
        earlier, self.view.children = self.view.children, children
        for child in earlier:
            if child not in (self._button, self._picture):
                child.close()
