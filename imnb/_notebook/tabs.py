"""The panel's runs and the tabs that show one. A page is drawn, on a thread, when it is first opened."""

import threading

import ipywidgets as widgets

from imnb._notebook.errors import sentence
from imnb._notebook.pages import PAGES, paragraph
from imnb._notebook.runs import Run, names_of
from imnb._notebook.zoom import Zoom
from imnb._results import markup
from imnb._results.result import Result

_EMPTY = "<p>Choose a graph and press <b>Run</b>. The seeds and their figures will appear here.</p>"
_DRAWING = "<p>Working…</p>"


class Tabs:
    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.menu = widgets.Dropdown(description="Show", layout={"display": "none"}).add_class("imnb-runs")
        self.pages = {title: widgets.HTML(_EMPTY).add_class("imnb-page") for title in PAGES}
        self.zoom = Zoom(self.pages["Network"])
        children = self.pages | {"Network": self.zoom.view}
        self.tab = widgets.Tab(list(children.values()), titles=list(children))
        self._drawn: set[str] = set()
        self._state, self._painter = threading.RLock(), threading.Lock()
        self.menu.observe(lambda _: self._clear(), "value")
        self.tab.observe(lambda _: self._start_drawing(), "selected_index")

    @property
    def shown(self) -> Run | None:
        return self.menu.value

    def add(self, run: Run) -> None:
        for earlier in self.runs:
            if _have_one_graph(earlier.result, run.result):
                run.result._graph = earlier.result._graph  # one copy, however often a file is read
        self.runs.append(run)
        with self.menu.hold_sync():
            self.menu.options = [(name, earlier) for earlier, name in names_of(self.runs).items()]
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
                html = PAGES[title](run, names_of(list(self.runs)))
            except Exception as error:
                html = paragraph(sentence(error))
            with self._state:
                if drawn is self._drawn:  # else another run was picked meanwhile
                    drawn.add(title)
                    self.pages[title].value = str(markup.parts().plain(html))

    def _clear(self) -> None:
        with self._state:
            self._drawn = set()
            for page in self.pages.values():
                page.value = _DRAWING
            self.zoom.offer(self.shown.result if self.shown else None)
        self._start_drawing()

    def _start_drawing(self) -> None:
        threading.Thread(target=self.draw_open_page, name="imnb figure", daemon=True).start()


def _have_one_graph(first: Result, second: Result) -> bool:
    if first.source != second.source:
        return False
    one, other = first._graph_or(None), second._graph_or(None)
    return not (one._attributes or other._attributes) or one.vertices().equals(other.vertices())
