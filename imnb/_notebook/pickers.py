"""The two controls whose choices come from the notebook: the graph and the engines."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from imnb import datasets
from imnb._engines.engines import Engines
from imnb._graph.graph import Graph
from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.fields import Field, row_of, show
from imnb._notebook.reading import Namespace, unquoted
from imnb._notebook.sources import BuiltIn, Source, built_in_source, file_source, graph_variables, variables
from imnb._settings.options import OPTIONS

_GIVEN, _FILE = ("given", ""), ("file", "")
_LOCAL_COUNTS = (1, 2, 3, 4, 8, 16)
_MOST_SUGGESTED_FILES = 200


class GraphPicker:
    def __init__(self, given: Source | None, namespace: Namespace) -> None:
        self._given, self._namespace = given, namespace
        start = self._kind_of(given)
        self._given_entry = [(_title(given), _GIVEN)] if given and start == _GIVEN else []
        self.menu = widgets.Dropdown(options=self._entries(start), value=start, description="Graph")
        self.path = widgets.Combobox(
            given.value if given and start == _FILE else "", placeholder="a path or URL", description="File"
        )
        self.menu.tooltip = "A notebook variable, a file or a built-in graph."
        self.path.tooltip = "An edge u → v means that u can influence v."
        self.row = row_of("graph", self.menu, self.path)
        self.menu.observe(lambda _: self._show_path(), "value")
        self._show_path()

    def source(self) -> Source:
        kind, name = self.menu.value
        if kind == "given" and self._given:
            return self._given
        if kind == "built in":
            return built_in_source(name, self._namespace)
        if kind == "variable":
            if name not in self._namespace:
                raise ValueError(f"The variable {name} no longer exists. Pick another graph.")
            return Source(self._namespace[name], name)
        if not (path := unquoted(self.path.value.strip())):
            raise ValueError("Type the path or URL of a file, or pick another graph.")
        return file_source(path)

    def loaded_graph(self) -> Graph | None:
        """The picked graph, if it can be had without reading anything."""
        try:
            value = self.source().value
        except ValueError:
            return None
        return value if isinstance(value, Graph) else None

    def refresh(self) -> None:
        _replace_entries(self.menu, self._entries(self.menu.value))

    def _kind_of(self, given: Source | None) -> tuple[str, str]:
        if given is None:
            return ("built in", "karate")
        if isinstance(given.value, BuiltIn):
            return ("built in", given.value.name)
        if given.text in self._namespace:
            return ("variable", str(given.text))
        return _FILE if isinstance(given.value, str) else _GIVEN

    def _entries(self, picked: tuple[str, str]) -> list[tuple[str, Any]]:
        names = {*graph_variables(self._namespace), *[picked[1]] * (picked[0] == "variable")}
        kinds = [("variable", name) for name in sorted(names)] + [("built in", n) for n in datasets.names()]
        return [*self._given_entry, *((f"{n} ({kind})", (kind, n)) for kind, n in kinds), ("a file…", _FILE)]

    def _show_path(self) -> None:
        show(self.path, self.menu.value == _FILE)
        if self.menu.value == _FILE:
            files = sorted(path.name for path in Path().glob("[!.]*") if path.suffix != ".ipynb")
            self.path.options = files[:_MOST_SUGGESTED_FILES]


class EnginesField(Field):
    def __init__(self, start: Any, namespace: Namespace) -> None:
        self._start, self._namespace = start, namespace
        # A dropdown takes the value None for "nothing picked", so this process is the count 0.
        menu = widgets.Dropdown(options=self._entries(start), value=start or 0)
        super().__init__(OPTIONS["engines"], menu)

    def value(self) -> Any:
        return None if isinstance(self.widget.value, int) and not self.widget.value else self.widget.value

    def refresh(self) -> None:
        _replace_entries(self.widget, self._entries(self.value()))

    def _entries(self, picked: Any) -> list[tuple[str, Any]]:
        others = [e for e in (self._start, chosen_engines(), picked) if e is not None]
        counts = sorted({*_LOCAL_COUNTS, *(e for e in others if isinstance(e, int))})
        held = {id(e): (repr(e).strip("<>"), e) for e in others if not isinstance(e, int)}
        held |= {
            id(e): (f"{name} (variable)", e)
            for name, e in variables(self._namespace).items()
            if isinstance(e, Engines)
        }
        local = [(f"{count} local engine{'s' * (count != 1)}", count) for count in counts]
        return [("none: this process", 0), *local, *held.values()]


def _title(source: Source) -> str:
    return source.text or getattr(source.value, "_name", f"the given {type(source.value).__name__}")


def _replace_entries(menu: widgets.Dropdown, entries: Sequence[tuple[str, Any]]) -> None:
    """New options reset a dropdown's value, so put it back."""
    if tuple(entries) != tuple(menu.options):
        value = menu.value
        with menu.hold_sync():
            menu.options = entries
            menu.value = value
