"""The Data tab: how the picked files were read, or the question that stands in the way."""

from collections.abc import Callable

import ipywidgets as widgets
from imnb_adapters.errors import counted
from imnb_adapters.readings.asking import Reading, UnclearTable
from markupsafe import Markup

from imnb._graph.graph import Graph
from imnb._notebook.labels import for_the_panel
from imnb._results import markup
from imnb._results.attributes import attributes_of
from imnb._results.card import attribute_columns
from imnb._results.table import Column, label_column
from imnb._runtime.progress import bar_html

_ROWS = 4  # of the table of vertices
_ROWS_OF_A_FILE = 6
_COLUMNS = 30
_LONGEST_CELL = 40  # characters


class DataTab:
    def __init__(self, choose: Callable[[Reading], object]) -> None:
        self._choose = choose
        self.page = widgets.HTML().add_class("imnb-page")
        self.readings = widgets.VBox().add_class("imnb-readings")
        self.view = widgets.VBox([self.page, self.readings]).add_class("imnb-data")

    def show_wait(self) -> None:
        self._show(Markup("<p>{}</p>").format(Markup(bar_html("reading the graph"))))

    def show_text(self, text: str) -> None:
        self._show(Markup("<p>{}</p>").format(text))

    def show_error(self, text: str) -> None:
        self._show(Markup('<p class="imnb-error" role="alert">{}</p>').format(text))

    def show_graph(self, graph: Graph) -> None:
        facts = [(name, fact) for name, fact in graph._facts().items() if name != "attributes"]
        html = markup.parts().titled_facts(graph._name, facts)
        if graph._attributes:
            labels = graph._labels_of(range(min(graph.n, _ROWS)))
            columns = [label_column("vertex", labels), *attribute_columns(attributes_of(graph, labels))]
            html += _scrolling(markup.parts().table(columns[:_COLUMNS]))
            advice = "Say what to find, and press Run."
        else:
            advice = "Press Run. To choose by group or by cost, first pick a table of vertices."
        html += markup.parts().notes([for_the_panel(note) for note in graph.notes])
        self._show(html + Markup("<p>{}</p>").format(advice))

    def ask(self, unclear: UnclearTable) -> None:
        html = Markup("<p><b>{}</b></p>").format(for_the_panel(unclear.question))
        if unclear.rows:
            html += Markup("<p>Its first rows:</p>") + _scrolling(_first_rows(unclear.rows))
        html += Markup("<p>Click the reading that you mean:</p>")
        self._show(html, [self._button(reading) for reading in unclear.readings])

    def _button(self, reading: Reading) -> widgets.Button:
        text = reading.description[:1].upper() + reading.description[1:]
        if reading.n is not None and reading.m is not None:
            text += f" ({counted(reading.n, 'vertex', 'vertices')}, {counted(reading.m, 'edge')})"
        button = widgets.Button(description=text)
        button.on_click(lambda _: self._choose(reading))
        return button

    def _show(self, html: Markup, buttons: list[widgets.Button] | None = None) -> None:
        self.page.value = str(markup.parts().plain(html))
        earlier = self.readings.children
        self.readings.children = buttons or []
        for button in earlier:
            button.close()


def _first_rows(rows: list[list[str]]) -> Markup:
    """Under the columns' numbers, as it may be in doubt whether the first row is a header."""
    rows = rows[:_ROWS_OF_A_FILE]
    columns = []
    for place in range(min(max(map(len, rows)), _COLUMNS)):
        cells = [row[place] if place < len(row) else "" for row in rows]
        short = [cell if len(cell) <= _LONGEST_CELL else cell[: _LONGEST_CELL - 1] + "…" for cell in cells]
        columns.append(Column(str(place + 1), short, "left"))
    return markup.parts().table(columns)


def _scrolling(table: Markup) -> Markup:
    return Markup('<div style="overflow-x:auto">{}</div>').format(table)
