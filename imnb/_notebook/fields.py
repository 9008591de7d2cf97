"""One control for one option, built from the option's declaration."""

import argparse
import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from imnb._notebook.reading import Namespace, is_reference, referred_to
from imnb._settings.flags import given_flags
from imnb._settings.option import Option

_SYMBOLS = {"epsilon": "ε", "alpha": "α", "delta": "δ"}
# The useful range of each slider, and its step. The box beside it takes any value.
_RANGES = {
    "k": (1, 50, 1),
    "epsilon": (0.02, 0.6, 0.01),
    "alpha": (0.025, 1, 0.025),
    "delta": (0.005, 0.3, 0.001),
}
_SUGGESTIONS = {"weights": ("wc", "0.1", "uniform:0,0.1", "normal:0.05,0.025", "trivalency")}
_PLACEHOLDERS = {"weights": "the graph's own", "columns": "automatic"}
_MEANINGS = {
    "ic": "independent cascade",
    "lt": "linear threshold",
    "imm": "sampling",
    "opim": "sampling, stops early",
    "sketch": "sampling, less memory",
    "ghc": "hill climbing",
    "celf": "lazy hill climbing",
    "impart": "climbing in parts",
}
# One line each, where the option's own help is longer or is about Python values.
_HINTS = {
    "weights": "Each edge's probability. wc is 1 / in-degree.",
    "model": "How influence passes along the edges.",
    "engines": "MPI processes that share the work.",
    "selector": "How samples are covered. greediris enables α and δ.",
    "epsilon": "Sampling error. Half of it takes 4 × the samples.",
    "alpha": "greediris: the share of each part's seeds that is sent.",
    "delta": "greediris: bucket spacing. Smaller makes more buckets.",
}


def stretching() -> widgets.Layout:
    return widgets.Layout(flex="1 1 0", width="auto", min_width="0")


def labelled_row(name: str, label: str, controls: list[widgets.Widget], explanation: str) -> widgets.VBox:
    heading = widgets.Label(label, layout={"width": "104px", "flex": "none"})
    hint = widgets.HTML(escape(explanation)).add_class("imnb-hint")
    return (
        widgets.VBox([widgets.HBox([heading, *controls]), hint])
        .add_class("imnb-row")
        .add_class(f"imnb-{name}")
    )


class Field:
    """`row` is what is shown, and the last of `controls` holds the value."""

    def __init__(self, option: Option, *controls: widgets.Widget) -> None:
        self.option, self.controls, self.widget = option, controls, controls[-1]
        label = f"{_SYMBOLS.get(option.name, '')} {option.name}".strip()
        # A control shows its own default, so the line under it need not.
        hint = _HINTS.get(option.name) or re.sub(r" By default .*", "", option.help)
        self.row = labelled_row(option.name, label, list(controls), hint)
        for control in controls:
            control.tooltip = option.help

    def value(self) -> Any:
        return self.widget.value

    def on_change(self, callback: Callable[[], object]) -> None:
        self.widget.observe(lambda change: callback(), "value")

    @property
    def enabled(self) -> bool:
        return not self.widget.disabled

    @enabled.setter
    def enabled(self, enabled: bool) -> None:
        for control in self.controls:
            control.disabled = not enabled
        (self.row.remove_class if enabled else self.row.add_class)("imnb-off")


class _SliderField(Field):
    def __init__(self, option: Option, start: float) -> None:
        low, high, step = _RANGES[option.name]
        whole = option.kind == "whole"
        kind = widgets.IntSlider if whole else widgets.FloatSlider
        self._slider = kind(
            start, min=low, max=max(high, start), step=step, readout=False, layout=stretching()
        )
        box = (widgets.IntText if whole else widgets.FloatText)(start, step=step, layout={"width": "68px"})
        super().__init__(option, self._slider, box)
        self._mirroring = False
        self._slider.observe(self._mirror, "value")
        box.observe(self._mirror, "value")

    def _mirror(self, change: Any) -> None:
        if self._mirroring:
            return
        self._mirroring = True
        try:
            if change.owner is self._slider:
                self.widget.value = round(change.new, 6)
            else:
                self._slider.max = max(_RANGES[self.option.name][1], change.new)
                self._slider.value = change.new
        finally:
            self._mirroring = False


class _TextField(Field):
    """Read like the option's flag. A starting value such as a list holds until text is typed."""

    def __init__(self, option: Option, start: Any, namespace: Namespace) -> None:
        is_word = option.kind != "labels" and start is not None
        self._held, self._namespace = None if is_word else start, namespace
        kind = widgets.Combobox if option.name in _SUGGESTIONS else widgets.Text
        extra = {"options": _SUGGESTIONS[option.name]} if option.name in _SUGGESTIONS else {}
        empty = _PLACEHOLDERS.get(
            option.name, "a, b, c or $variable" if option.kind == "labels" else "automatic"
        )
        placeholder = empty if self._held is None else "as given"
        super().__init__(
            option, kind(str(start) if is_word else "", placeholder=placeholder, layout=stretching(), **extra)
        )

    def value(self) -> Any:
        if not (text := self.widget.value.strip()):
            return self._held
        if is_reference(text):
            return referred_to(text, self._namespace)
        name = self.option.name
        return given_flags(argparse.Namespace(**{name: text}), {name: self.option})[name]


class _MenuField(Field):
    """A dropdown takes the value None for "nothing picked", so the values are kept here."""

    def __init__(self, option: Option, choices: dict[str, Any], start: Any) -> None:
        self._choices = ({"automatic": None} if option.default is None else {}) | choices
        picked = next((text for text, value in self._choices.items() if value == start), None)
        if picked is None:
            raise ValueError(f"{option.name} must be {' or '.join(choices)}, not {start!r}.")
        super().__init__(
            option, widgets.Dropdown(options=self._choices.keys(), value=picked, layout=stretching())
        )

    def value(self) -> Any:
        return self._choices[self.widget.value]


def field_for(option: Option, start: Any, namespace: Namespace) -> Field:
    start = option.default if start is None else start
    if option.name in _RANGES:
        return _SliderField(option, start)
    if option.choices:
        texts = {f"{c}: {_MEANINGS[c]}" if c in _MEANINGS else c: c for c in option.choices}
        return _MenuField(option, texts, start)
    if option.kind == "flag":
        return _MenuField(option, {"True": True, "False": False}, start)
    return _TextField(option, start, namespace)
