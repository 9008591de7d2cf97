"""The panel's controls: the question first, and all else in folds. Only those that apply are enabled."""

from typing import Any, cast

import ipywidgets as widgets

from imnb._api.grid import is_sweep
from imnb._api.maximize import checked_for_run
from imnb._engines.dispatch import check_engines
from imnb._graph.graph import Graph
from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.fields import Field, TextField, field_for, label_of, row_of
from imnb._notebook.pickers import EnginesField, GraphPicker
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
}
_METHOD = "Proof and method"  # also takes any option that is not placed here
_FOLDS = {
    "Campaign": ("steps", "include", "exclude", "audience", "rounds", *sum(_GOALS.values(), ())),
    _METHOD: ("algorithm", "certify", "epsilon", "time_limit"),
    "Engines and selectors": (
        *("engines", "selector", "alpha", "delta", "parts", "polish", "prune"),
        *("threads", "device", "max_memory"),
    ),
    "Reading the data": tuple(LOAD_OPTIONS),
}
_TAKE_AN_ATTRIBUTE = dict.fromkeys(("costs", "groups", "labels"), "")  # and what goes before its name
_TAKE_AN_ATTRIBUTE |= dict.fromkeys(("include", "exclude", "audience"), "column:")
_FIRST_K = 5


class Form:
    def __init__(self, source: Source | None, options: dict[str, Any], namespace: Namespace) -> None:
        start = _starting_values(options)
        self.graph = GraphPicker(source, namespace)
        self._engines = EnginesField(start["engines"], namespace)
        self.fields: dict[str, Field] = {
            name: self._engines if name == "engines" else field_for(option, start.get(name), namespace)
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
        self.graph.menu.observe(lambda _: self.suggest_attributes(self.graph.loaded_graph()), "value")
        self.suggest_attributes(self.graph.loaded_graph())
        self._update()

    def options(self) -> dict[str, Any]:
        """What the enabled controls say, where that is not the default."""
        for name in _GOALS[self.goal.value]:
            if not self.fields[name].is_set:
                raise ValueError(f"Fill in “{label_of(OPTIONS[name])}” to find {self.goal.value}.")
        names = dict.fromkeys([*_GOALS[self.goal.value], *self.fields])
        options = {name: self.fields[name].value() for name in names if self._counts(name)}
        _refuse_lists(options)
        return {name: value for name, value in options.items() if value is not None}

    def refresh(self) -> None:
        self.graph.refresh()
        self._engines.refresh()

    def suggest_attributes(self, graph: Graph | None) -> None:
        attributes = list(map(str, graph._attributes)) if graph else []
        for name, prefix in _TAKE_AN_ATTRIBUTE.items():
            cast(TextField, self.fields[name]).suggest([prefix + attribute for attribute in attributes])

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
        asked = ["weights", "model", *_GOALS[self.goal.value]]
        weights, model, *amounts = (self.fields[name].row for name in asked)
        self._question.children = [self.graph.row, weights, model, self._goal_row, *amounts]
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
        deciding |= {name: 2 for name in ("rounds", "certify") if self.fields[name].is_set}
        algorithm = chosen_algorithm(deciding)
        selector = chosen_selector(deciding, check_engines(self._engines.value()) or 2)
        usable = {name for name, field in self.fields.items() if field.option.applies(algorithm, selector)}
        if menus["algorithm"] is None:
            usable.add("epsilon")  # it decides the algorithm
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
            "The panel makes one run at a time. Give single values, or use imnb.sweep for lists."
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
