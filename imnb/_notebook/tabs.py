"""The panel's runs and the tabs that show one. A page is drawn, on a thread, when it is first opened."""

import threading

import ipywidgets as widgets
from markupsafe import Markup

from imnb._notebook.errors import sentence
from imnb._notebook.labels import for_the_panel
from imnb._notebook.pages import PAGES, Subject, breakdown_choices, paragraph, wait_for
from imnb._notebook.report_form import ReportForm
from imnb._notebook.runs import Run, names_of
from imnb._notebook.zoom import Zoom
from imnb._results import markup
from imnb._results.result import Result
from imnb._runtime.progress import watching

_EMPTY = "<p>Choose a graph and press <b>Run</b>. The seeds and their figures will appear here.</p>"
_TYPING_PAUSE = 0.5  # seconds after a key before the report is written again


class Tabs:
    def __init__(self, data: widgets.Widget) -> None:
        self.runs: list[Run] = []
        self.menu = widgets.Dropdown(description="Show", layout={"display": "none"}).add_class("imnb-runs")
        self.pages = {title: widgets.HTML(_EMPTY).add_class("imnb-page") for title in PAGES}
        self.zoom = Zoom(self.pages["Network"])
        self.report_form = ReportForm(self._rewrite_report)
        report = widgets.VBox([self.report_form.view, self.pages["Report"]]).add_class("imnb-report")
        children = {"Data": data} | self.pages | {"Network": self.zoom.view, "Report": report}
        self.tab = widgets.Tab(list(children.values()), titles=list(children))
        # A page that is drawn, or being drawn, holds a ticket. Without it, what is drawn is out of date.
        self._tickets: dict[str, object] = {}
        self._offered_for: Run | None = None
        self._pause: threading.Timer | None = None
        self._state = threading.RLock()
        self._painter = threading.Lock()
        self._lister = threading.Lock()  # Seeds has no figure, so it need not wait for one
        self.menu.observe(lambda _: self._clear(), "value")
        self.tab.observe(lambda _: self._start_drawing(), "selected_index")

    @property
    def shown(self) -> Run | None:
        return self.menu.value

    @property
    def open_title(self) -> str:
        return self.tab.titles[self.tab.selected_index or 0]

    def open(self, title: str) -> None:
        self.tab.selected_index = self.tab.titles.index(title)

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
        """Returns once the tab that is open now is up to date, or another has been opened."""
        title = self.open_title
        # Without `watching`, a long step would put a progress bar under some cell.
        with self._lister if title == "Seeds" else self._painter, watching(False, None):
            with self._state:
                run = self.shown
                if run is None or title not in PAGES or title in self._tickets or title != self.open_title:
                    return
                ticket = self._tickets[title] = object()
            try:
                self._draw(title, run, ticket)
            except Exception as error:
                self._put(title, ticket, paragraph(for_the_panel(sentence(error))))

    def _draw(self, title: str, run: Run, ticket: object) -> None:
        if title == "Report" and run is not self._offered_for:
            self.report_form.offer(*breakdown_choices(run.result))
            self._offered_for = run
        for html in PAGES[title](Subject(run, names_of(list(self.runs)), self.report_form.choices())):
            if not self._put(title, ticket, html):
                return

    def _put(self, title: str, ticket: object, html: Markup) -> bool:
        with self._state:
            if is_wanted := self._tickets.get(title) is ticket:
                self.pages[title].value = str(markup.parts().plain(html))
            return is_wanted

    def _rewrite_report(self) -> None:
        """The link goes at once, so that nobody downloads the report as it was."""
        with self._state:
            self._tickets.pop("Report", None)
            self.pages["Report"].value = str(wait_for("writing the report"))
            if self._pause is not None:
                self._pause.cancel()
            self._pause = threading.Timer(_TYPING_PAUSE, self.draw_open_page)
            self._pause.daemon = True
            self._pause.start()

    def _clear(self) -> None:
        with self._state:
            self._tickets.clear()
            for page in self.pages.values():
                page.value = str(wait_for("working"))
            self.zoom.offer(self.shown.result if self.shown else None)
        if self.open_title == "Data":
            self.open("Seeds")
        self._start_drawing()

    def _start_drawing(self) -> None:
        threading.Thread(target=self.draw_open_page, name="imnb figure", daemon=True).start()


def _have_one_graph(first: Result, second: Result) -> bool:
    if first.source != second.source:
        return False
    one = first._graph_or(None)
    other = second._graph_or(None)
    if one is other or not (one._attributes or other._attributes):
        return True
    return one.vertices().equals(other.vertices())
