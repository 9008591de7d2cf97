"""The panel's runs and the tabs that show one. A page is drawn, on a thread, when it is first opened."""

import threading
from html import escape

import ipywidgets as widgets

from imnb._notebook.errors import sentence
from imnb._notebook.pages import PAGES, Run
from imnb._notebook.zoom import Zoom

_EMPTY = "<p>Choose a graph and press <b>Run</b>. The seeds and their figures will appear here.</p>"
_DRAWING = "<p>Drawing…</p>"


class Tabs:
    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.menu = widgets.Dropdown(layout={"width": "auto", "display": "none"}).add_class("imnb-runs")
        self.pages = {title: widgets.HTML(_EMPTY).add_class("imnb-page") for title in PAGES}
        self.zoom = Zoom(self.pages["Network"])
        children = self.pages | {"Network": self.zoom.view}
        self.tab = widgets.Tab(list(children.values()), titles=list(children))
        self.view = widgets.VBox([self.menu, self.tab])
        self._drawn: set[str] = set()
        self._state, self._painter = threading.RLock(), threading.Lock()
        self.menu.observe(lambda _: self._clear(), "value")
        self.tab.observe(lambda _: self._start_drawing(), "selected_index")

    @property
    def shown(self) -> Run | None:
        return self.menu.value

    def add(self, run: Run) -> None:
        for earlier in self.runs:
            if earlier.result.source == run.result.source:
                run.result._graph = earlier.result._graph  # one copy, however often a file is read
        self.runs.append(run)
        with self.menu.hold_sync():
            self.menu.options = [(earlier.title, earlier) for earlier in self.runs]
            self.menu.value = run
        self.menu.layout.display = None

    def draw_open_page(self) -> None:
        """Returns once the open tab is up to date."""
        with self._painter:
            with self._state:
                run, drawn, title = self.shown, self._drawn, self.tab.titles[self.tab.selected_index or 0]
            if run is None or title in drawn:
                return
            try:
                html = PAGES[title](run, list(self.runs))
            except Exception as error:
                html = f"<p>{escape(sentence(error))}</p>"
            with self._state:
                if drawn is self._drawn:  # else another run was picked meanwhile
                    drawn.add(title)
                    self.pages[title].value = f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'

    def _clear(self) -> None:
        with self._state:
            self._drawn = set()
            for page in self.pages.values():
                page.value = _DRAWING
            self.zoom.offer(self.shown.result if self.shown else None)
        self._start_drawing()

    def _start_drawing(self) -> None:
        threading.Thread(target=self.draw_open_page, name="imnb figure", daemon=True).start()
