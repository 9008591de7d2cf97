"""Reading the picked graph before any run, on a thread, for the Data tab and the menus of attributes."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

from imnb_adapters.readings.asking import Reading, UnclearTable

from imnb._graph.graph import Graph
from imnb._notebook.attribute_choices import attribute_choices
from imnb._notebook.data_tab import DataTab
from imnb._notebook.errors import sentence
from imnb._notebook.form import Form
from imnb._notebook.labels import for_the_panel
from imnb._notebook.loader import Loader
from imnb._notebook.sources import Source
from imnb._runtime.progress import watching


class Preview:
    def __init__(self, form: Form) -> None:
        self._form = form
        self._loader = Loader()
        self._state = threading.Lock()
        self._turn = threading.Lock()
        self._latest = 0  # the number of the pick whose outcome is wanted
        self.reader: threading.Thread | None = None
        self.tab = DataTab(self._choose)

    def start(self) -> None:
        with self._state:
            self._latest += 1
            try:
                source = self._form.graph.source()
                options = self._form.load_options()
            except ValueError as error:
                self.tab.show_text(for_the_panel(sentence(error)))
                return
            if any(isinstance(value, Iterator) for value in (source.value, options.get("vertices"))):
                self.tab.show_text("An open file or a generator can be read only once, so Run will read it.")
                return
            self.tab.show_wait()
            job = self._latest, source, options
            self.reader = threading.Thread(target=self._read, args=job, name="imnb reader", daemon=True)
            self.reader.start()

    def load(self, source: Source, /, **options: Any) -> Graph:
        """For a run, whose options may differ from those that were previewed."""
        return self._load_and_show(self._latest, source, options)

    def _read(self, number: int, source: Source, options: dict[str, Any]) -> None:
        # One at a time: someone who arrows down a menu of large files should not have them all read.
        with self._turn, watching(False, None), contextlib.suppress(Exception):  # the tab shows it
            if number == self._latest:
                self._load_and_show(number, source, options)

    def _load_and_show(self, number: int, source: Source, options: dict[str, Any]) -> Graph:
        try:
            graph = self._loader.load(source, **options)
        except Exception as error:
            with self._state:
                if number == self._latest:
                    self._show_failure(error)
            raise
        choices = attribute_choices(graph)
        with self._state:
            if number == self._latest:
                self._form.offer_attributes(choices)
                self.tab.show_graph(graph)
        return graph

    def _show_failure(self, error: Exception) -> None:
        self._form.offer_attributes({})
        if isinstance(error, UnclearTable):
            self.tab.ask(error)
        else:
            self.tab.show_error(for_the_panel(sentence(error)))

    def _choose(self, reading: Reading) -> None:
        self._form.take_reading(reading.keywords)
