"""The Report tab's own controls: the title, the word for the vertices, and the breakdowns."""

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets

from imnb._notebook.fields import row_of, show


class ReportChoices(NamedTuple):
    """The keywords of `Result.report`."""

    title: str | None = None
    unit: str | None = None
    groups: list[str] | None = None


class ReportForm:
    def __init__(self, changed: Callable[[], object]) -> None:
        self._changed = changed
        self._ticked: set[str] | None = None  # until the user ticks one, each run has its usual breakdowns
        self.title = widgets.Text(description="Title", placeholder="automatic")
        self.unit = widgets.Text(description="Word for the vertices", placeholder="such as households")
        self.boxes: dict[str, widgets.Checkbox] = {}
        self._label = widgets.Label("Who is reached, by")
        self._breakdowns = widgets.HBox(layout={"display": "none"}).add_class("imnb-breakdowns")
        words = widgets.HBox([row_of("title", self.title), row_of("unit", self.unit)])
        self.view = widgets.VBox([words, self._breakdowns], layout={"display": "none"})
        self.view.add_class("imnb-report-form")
        for box in (self.title, self.unit):
            box.observe(lambda _: changed(), "value")

    def choices(self) -> ReportChoices:
        ticked = [name for name, box in self.boxes.items() if box.value]
        groups = None if self._ticked is None else ticked
        return ReportChoices(self.title.value.strip() or None, self.unit.value.strip() or None, groups)

    def offer(self, attributes: list[str], usual: list[str]) -> None:
        if set(attributes) != self.boxes.keys():
            self._ticked = None
        ticked = set(usual) if self._ticked is None else self._ticked
        earlier = self.boxes
        self.boxes = {name: self._box(name, name in ticked) for name in attributes}
        self._breakdowns.children = [self._label, *self.boxes.values()]
        for box in earlier.values():
            box.close()
        show(self._breakdowns, bool(attributes))
        show(self.view, True)

    def _box(self, name: str, ticked: bool) -> widgets.Checkbox:
        # A plain description is typeset, and a name with dollar signs would become a formula.
        label = f'<span class="tex2jax_ignore mathjax_ignore">{escape(name)}</span>'
        box = widgets.Checkbox(ticked, description=label, description_allow_html=True, indent=False)
        box.observe(self._tick, "value")
        return box

    def _tick(self, _: Any) -> None:
        self._ticked = {name for name, box in self.boxes.items() if box.value}
        self._changed()
