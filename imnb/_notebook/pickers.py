"""The controls for the graph and its table of vertices: a variable, a file, an upload or a path."""

import os
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets

from imnb import datasets
from imnb._notebook.fields import Field, replace_entries, row_of, show
from imnb._notebook.labels import label_of
from imnb._notebook.reading import Namespace, unquoted
from imnb._notebook.sources import (
    BuiltIn,
    Source,
    built_in_source,
    file_source,
    graph_variables,
    table_variables,
    variable_holding,
)
from imnb._notebook.uploads import data_files, keep_upload
from imnb._settings.options import OPTIONS


class Pick(NamedTuple):
    kind: str
    name: str = ""


_NONE = Pick("none")
_GIVEN = Pick("given")
_TYPED = Pick("typed")
_TYPE_A_PATH = "a path or URL…"


class _Picker:
    """`offered` gives the entries that are no files."""

    def __init__(
        self, label: str, start: Pick, given: Source | None, namespace: Namespace, offered: Callable[[], list]
    ) -> None:
        self._given = given
        self._namespace = namespace
        self._offered = offered
        self._start = start
        self._listeners: list[Callable[[], object]] = []
        self._is_refreshing = False
        self.menu = widgets.Dropdown(options=self._entries(start), value=start, description=label)
        # Half a path must not be read, so the box tells of its text only on Enter or when it is left.
        self.path = widgets.Text(placeholder="then press Enter", continuous_update=False)
        self.path.description = f"Path or URL of the {label.lower()}"
        self.upload = widgets.FileUpload(description="Upload", icon="")
        self.upload.tooltip = "Up to 10 MB. Put a larger file beside the notebook with the file browser."
        self._complaint = widgets.HTML(layout={"display": "none"}).add_class("imnb-error")
        line = widgets.HBox([self.menu, self.upload]).add_class("imnb-picker")
        self.view = widgets.VBox([line, self.path, self._complaint])
        show(self.path, False)
        self.menu.observe(self._changed, "value")
        self.path.observe(self._changed, "value")
        self.upload.observe(self._take_upload, "value")

    def on_change(self, callback: Callable[[], object]) -> None:
        self._listeners.append(callback)

    def picked(self) -> Source | None:
        kind, name = self.menu.value
        if kind == "given":
            return self._given
        if kind == "built in":
            return built_in_source(name, self._namespace)
        if kind == "variable":
            if name not in self._namespace:
                raise ValueError(f"The variable {name} no longer exists. Pick another.")
            return Source(self._namespace[name], name)
        if kind == "typed":
            name = unquoted(self.path.value.strip())
        return file_source(name) if name else None

    def refresh(self, wanted: Pick | None = None) -> None:
        self._is_refreshing = True
        try:
            replace_entries(self.menu, self._entries(self.menu.value, wanted))
        finally:
            self._is_refreshing = False

    def _entries(self, *wanted: Pick | None) -> list[tuple[str, Pick]]:
        files = [Pick("file", path) for path in data_files()]
        picks = dict.fromkeys([*self._offered(), *files, self._start, *filter(None, wanted), _TYPED])
        order = ("none", "given", "variable", "file", "built in", "typed")
        return [(self._title(pick), pick) for pick in sorted(picks, key=lambda pick: order.index(pick.kind))]

    def _title(self, pick: Pick) -> str:
        if pick == _GIVEN and (given := self._given):
            return (
                given.text or getattr(given.value, "_name", None) or f"the given {type(given.value).__name__}"
            )
        if pick.kind == "file":
            folder, name = os.path.split(pick.name)
            return f"{name} (in {folder})" if folder else f"{name} (file)"
        return {_NONE: "none", _TYPED: _TYPE_A_PATH}.get(pick, f"{pick.name} ({pick.kind})")

    def _changed(self, _: object) -> None:
        if not self._is_refreshing:
            show(self.path, self.menu.value == _TYPED)
            show(self._complaint, False)
            for listener in self._listeners:
                listener()

    def _take_upload(self, change: Any) -> None:
        if not change.new:
            return
        [file] = change.new
        self.upload.value = ()  # or the notebook's widget state would hold the file
        try:
            pick = Pick("file", keep_upload(file["name"], bytes(file["content"])))
        except OSError as error:
            self._complaint.value = escape(f"The upload could not be saved: {error.strerror}.")
            show(self._complaint, True)
            return
        self.refresh(pick)
        self.menu.value = pick


class GraphPicker(_Picker):
    def __init__(self, given: Source | None, namespace: Namespace) -> None:
        def offered() -> list[Pick]:
            held = [Pick("variable", name) for name in graph_variables(namespace)]
            return held + [Pick("built in", name) for name in datasets.names()]

        start = Pick("built in", "karate") if given is None else _pick_of(given, namespace)
        super().__init__("Graph", start, given, namespace, offered)
        self.menu.tooltip = "The ties. An edge u → v means that u can influence v."
        self.row = row_of("graph", self.view)

    def source(self) -> Source:
        if (source := self.picked()) is None:
            raise ValueError("Type the path or URL of a file and press Enter, or pick another graph.")
        return source


class VerticesField(Field):
    def __init__(self, start: Any, namespace: Namespace) -> None:
        def offered() -> list[Pick]:
            return [_NONE, *(Pick("variable", name) for name in table_variables(namespace))]

        option = OPTIONS["vertices"]
        if isinstance(start, str | os.PathLike):
            given = file_source(os.fsdecode(start))
        else:
            given = Source(start, variable_holding(start, namespace))
        pick = _NONE if start is None else _pick_of(given, namespace)
        self.picker = _Picker(label_of(option), pick, given, namespace, offered)
        super().__init__(option, self.picker.menu, view=self.picker.view)

    def value(self) -> Any:
        return source.value if (source := self.picker.picked()) else None

    @property
    def is_set(self) -> bool:
        return self.widget.value != _NONE

    def on_change(self, callback: Callable[[], object]) -> None:
        self.picker.on_change(callback)


def _pick_of(given: Source, namespace: Namespace) -> Pick:
    if isinstance(given.value, BuiltIn):
        return Pick("built in", given.value.name)
    if given.text in namespace:
        return Pick("variable", str(given.text))
    return Pick("file", given.value) if isinstance(given.value, str) else _GIVEN
