"""The panel's controls: the question first, and all else in folds. Only those that apply are enabled."""

from collections.abc import Callable
from typing import Any, cast

import ipywidgets as widgets

from imnb._api.grid import is_sweep
from imnb._api.maximize import checked_for_run
from imnb._engines.dispatch import check_engines
from imnb._notebook.attribute_choices import ATTRIBUTE_OPTIONS, Choices
from imnb._notebook.engines_field import EnginesField
from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.fields import AttributeField, Field, TextField, field_for, row_of
from imnb._notebook.labels import READING_FOLD, label_of
from imnb._notebook.pickers import GraphPicker, VerticesField
from imnb._notebook.reading import Namespace
from imnb._notebook.sources import Source
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.options import OPTIONS
from imnb._settings.settings import chosen_algorithm, chosen_selector

# The options that each goal needs. Those of the other goals wait in the first fold, as further limits.
_GOALS = {
    "the best k seeds": ("k",),
    "the most for a budget": ("budget", "costs"),
    "the fewest for a target": ("target",),
    "the best from each group": ("per_group", "groups"),
    "the fairest k seeds": ("fair", "k"),
}
_METHOD = "Proof and method"  # also takes any option that is not placed here
_FOLDS = {
    "Campaign": (
        "uptake",
        "steps",
        "include",
        "exclude",
        "audience",
        "rounds",
        *dict.fromkeys(sum(_GOALS.values(), ())),
    ),
    _METHOD: ("algorithm", "certify", "epsilon", "time_limit"),
    "Engines and selectors": (
        *("engines", "selector", "alpha", "delta", "parts", "polish", "prune"),
        *("threads", "device", "max_memory"),
    ),
    READING_FOLD: tuple(LOAD_OPTIONS),
}
_FIRST_K = 5


class Form:
    def __init__(self, source: Source | None, options: dict[str, Any], namespace: Namespace) -> None:
        start = _starting_values(options)
        self.graph = GraphPicker(source, namespace)
        self._engines = EnginesField(start["engines"], namespace)
        self.vertices = VerticesField(start.get("vertices"), namespace)
        special: dict[str, Field] = {"engines": self._engines, "vertices": self.vertices}
        self.fields = {
            name: special.get(name) or field_for(option, start.get(name), namespace)
            for name, option in OPTIONS.items()
            if name != "progress"
        }
        self.goal = widgets.Dropdown(options=list(_GOALS), value=_goal_of(start), description="Find")
        self._goal_row = row_of("goal", self.goal)
        self._question = widgets.VBox().add_class("imnb-question")
        self._folds = widgets.Accordion([widgets.VBox() for _ in _FOLDS])
        self.view = widgets.VBox([self._question, self._folds])
        self.goal.observe(self._change_goal, "value")
        for field in self.fields.values():
            field.on_change(self._update)
        self._reading: dict[str, Any] = {}  # what the controls held when a reading was clicked
        self._is_filling = False
        self._has_attributes = False
        self._data_listeners: list[Callable[[], object]] = []
        self.graph.on_change(self._change_graph)
        for name in ("vertices", "directed", "layout"):  # menus, whose value is never half typed
            self.fields[name].on_change(self._change_data)
        self._update()

    def on_data_change(self, callback: Callable[[], object]) -> None:
        self._data_listeners.append(callback)

    def load_options(self) -> dict[str, Any]:
        options = {name: self.fields[name].value() for name in LOAD_OPTIONS if self._counts(name)}
        return {name: value for name, value in options.items() if value is not None}

    def options(self) -> dict[str, Any]:
        """What the enabled controls say, where that is not the default."""
        for name in _GOALS[self.goal.value]:
            if not self.fields[name].is_set:
                needs_table = name in ATTRIBUTE_OPTIONS and not self._has_attributes
                cure = " For a menu of attributes, pick a table of vertices." * needs_table
                raise ValueError(f"Fill in “{label_of(OPTIONS[name])}” to find {self.goal.value}.{cure}")
        names = dict.fromkeys([*_GOALS[self.goal.value], *self.fields])
        options = {name: self.fields[name].value() for name in names if self._counts(name)}
        _refuse_lists(options)
        return {name: value for name, value in options.items() if value is not None}

    def refresh(self) -> None:
        self.graph.refresh()
        self.vertices.picker.refresh()
        self._engines.refresh()

    def offer_attributes(self, choices: Choices) -> None:
        self._has_attributes = any(choices.values())
        for name in ATTRIBUTE_OPTIONS:
            cast(AttributeField, self.fields[name]).offer(choices.get(name, []))

    def take_reading(self, keywords: dict[str, Any]) -> None:
        self._fill(keywords)
        self._reading |= {name: self.fields[name].widget.value for name in keywords}
        self._change_data()

    def _change_graph(self) -> None:
        """A reading is of one file."""
        untouched = [name for name, held in self._reading.items() if self.fields[name].widget.value == held]
        self._reading = {}
        self._fill(dict.fromkeys(untouched))
        self._change_data()

    def _fill(self, values: dict[str, Any]) -> None:
        self._is_filling = True
        try:
            for name, value in values.items():
                self.fields[name].fill(value)
        finally:
            self._is_filling = False
        self._update()

    def _change_data(self) -> None:
        if not self._is_filling:
            for listener in self._data_listeners:
                listener()

    def _counts(self, name: str) -> bool:
        return self.fields[name].enabled and self.fields[name].is_set

    def _change_goal(self, change: Any) -> None:
        for name in _GOALS[change.old]:
            cast(TextField, self.fields[name]).put_aside()
        for name in _GOALS[change.new]:
            cast(TextField, self.fields[name]).bring_back()
        self._update()

    def _update(self) -> None:
        self._enable()
        about_data = ["vertices", "weights", "model"]
        asked = [*about_data, *_GOALS[self.goal.value]]
        rows = [self.fields[name].row for name in asked]
        rows.insert(len(about_data), self._goal_row)
        self._question.children = [self.graph.row, *rows]
        placed = {*asked, *sum(_FOLDS.values(), ())}
        folds = _FOLDS | {_METHOD: (*_FOLDS[_METHOD], *(name for name in self.fields if name not in placed))}
        titles = []
        for box, (title, names) in zip(self._folds.children, folds.items(), strict=True):
            inside = [name for name in names if name not in asked]
            box.children = [self.fields[name].row for name in inside]
            # A closed fold must not hide that it changes the run.
            titles.append(f"{title} ({count})" if (count := sum(map(self._counts, inside))) else title)
        self._folds.titles = titles

    def _enable(self) -> None:
        menus = {name: self.fields[name].value() for name in ("algorithm", "selector", "partitioner")}
        deciding = {name: choice for name, choice in menus.items() if choice is not None}
        # Half-typed text cannot be read, so any value stands in for these.
        deciding |= {name: 2 for name in ("rounds", "certify", "fair") if self.fields[name].is_set}
        algorithm = chosen_algorithm(deciding)
        selector = chosen_selector(deciding, check_engines(self._engines.value()) or 2)
        usable = {name for name, field in self.fields.items() if field.option.applies(algorithm, selector)}
        if menus["algorithm"] is None and "fair" not in deciding:
            usable |= {"epsilon", "fair"}  # either decides the algorithm or the selector
        if "certify" in usable and "certify" in deciding:
            usable.remove("epsilon")
        if (algorithm, menus["partitioner"]) == ("impart", "grappolo"):
            usable.remove("parts")
        for name, field in self.fields.items():
            field.enabled = name in usable


def _goal_of(options: dict[str, Any]) -> str:
    first, *others = _GOALS
    return next((goal for goal in others if _GOALS[goal][0] in options), first)


def _refuse_lists(options: dict[str, Any]) -> None:
    if is_sweep(options):
        raise ValueError(
            "The panel makes one run at a time. Give single values. In Python, imnb.sweep takes lists."
        )


def _starting_values(options: dict[str, Any]) -> dict[str, Any]:
    _refuse_lists(options)
    if options.get("progress") is not None:
        raise ValueError("progress has no effect with the panel, which shows its own. Leave it out.")
    given = {name: value for name, value in options.items() if value is not None}
    start = checked_for_run(({"k": _FIRST_K} if "k" in _GOALS[_goal_of(given)] else {}) | given)
    start["engines"] = options.get("engines", chosen_engines())
    check_engines(start["engines"])
    # An option that implies GreediRIS would be switched off under the automatic selector.
    if chosen_selector(start, ranks=1) == "greediris":
        start["selector"] = "greediris"
    return start
