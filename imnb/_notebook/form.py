"""The panel's controls. Only those that the chosen algorithm and selector use are enabled."""

from typing import Any

import ipywidgets as widgets

from imnb._api.grid import is_sweep
from imnb._api.maximize import checked_for_run
from imnb._engines.dispatch import check_engines
from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.fields import Field, field_for
from imnb._notebook.pickers import EnginesField, GraphPicker
from imnb._notebook.reading import Namespace
from imnb._notebook.sources import Source
from imnb._settings.options import OPTIONS
from imnb._settings.settings import chosen_selector

_MAIN = ("k", "model", "weights", "algorithm", "engines", "selector", "epsilon", "alpha", "delta")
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
        for name in ("algorithm", "selector", "engines", "partitioner", "rounds"):
            self.fields[name].on_change(self._enable)
        self._enable()
        more = widgets.VBox([field.row for name, field in self.fields.items() if name not in _MAIN])
        self.view = widgets.VBox(
            [
                self.graph.row,
                *(self.fields[name].row for name in _MAIN),
                widgets.Accordion([more], titles=["More options"]),
            ]
        )

    def options(self) -> dict[str, Any]:
        """What the enabled controls say, where that is not the default."""
        values = {name: field.value() for name, field in self.fields.items() if field.enabled}
        return {
            name: value
            for name, value in ({"k": values["k"]} | values).items()
            if value is not None and (OPTIONS[name].default is None or value != OPTIONS[name].default)
        }

    def refresh(self) -> None:
        self.graph.refresh()
        self._engines.refresh()

    def _enable(self) -> None:
        value = {name: self.fields[name].value() for name in ("algorithm", "selector", "partitioner")}
        deciding = {name: choice for name, choice in value.items() if choice is not None}
        if self.fields["rounds"].widget.value.strip() not in ("", "1"):
            deciding["rounds"] = 2
        selector = chosen_selector(deciding, check_engines(self._engines.value()) or 2)
        for field in self.fields.values():
            field.enabled = field.option.applies(value["algorithm"], selector)
        if (value["algorithm"], value["partitioner"]) == ("impart", "grappolo"):
            self.fields["parts"].enabled = False


def _starting_values(options: dict[str, Any]) -> dict[str, Any]:
    if is_sweep(options):
        raise ValueError(
            "The panel makes one run at a time. Give single values, or use imnb.sweep for lists."
        )
    if options.get("progress") is not None:
        raise ValueError("progress has no effect with the panel, which shows its own. Leave it out.")
    start = checked_for_run({"k": _FIRST_K} | {n: v for n, v in options.items() if v is not None})
    start["engines"] = options.get("engines", chosen_engines())
    check_engines(start["engines"])
    # An option that implies GreediRIS would be switched off under the automatic selector.
    if chosen_selector(start, ranks=1) == "greediris":
        start["selector"] = "greediris"
    return start
