"""One labelled control for one option, built from the option's declaration."""

import argparse
import contextlib
import dataclasses
import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from imnb._models.models import MODELS
from imnb._notebook.attribute_choices import ATTRIBUTE_OPTIONS
from imnb._notebook.labels import OTHER, WEIGHT_PRESETS, label_of
from imnb._notebook.reading import Namespace, is_reference, referred_to
from imnb._results.summary import brief
from imnb._settings.advice import as_typed
from imnb._settings.flags import given_flags
from imnb._settings.option import Option

# The useful range of each slider, and its step. The box beside it takes any value.
_RANGES = {
    "k": (1, 50, 1),
    "epsilon": (0.02, 0.6, 0.01),
    "alpha": (0.025, 1, 0.025),
    "delta": (0.005, 0.3, 0.001),
}
_PLACEHOLDERS = {
    "k": "any",
    "certify": "such as 98%",
    "target": "such as 500 or 30%",
    "costs": "an attribute or $variable",
    "groups": "an attribute or $variable",
    "fair": "an attribute or $variable",
    "uptake": "such as 0.5",
    "budget": "such as 5000",
    "per_group": "such as 3",
    **dict.fromkeys(("steps", "time_limit", "max_samples"), "no limit"),
    **dict.fromkeys(("include", "exclude", "audience"), "a, b, c or $variable"),
}
_MEANINGS = {name: model.title for name, model in MODELS.items()} | {
    "auto": "proves 99% where that is cheap",
    "imm": "sampling",
    "opim": "sampling, stops early",
    "sketch": "sampling, less memory",
    "ghc": "hill climbing",
    "celf": "lazy hill climbing",
    "impart": "climbing in parts",
}
# Where the option's own help is about Python values.
_HINTS = {
    "engines": "MPI processes that share the work.",
    "algorithm": "Automatic is auto, or imm with epsilon.",
}


def replace_entries(menu: widgets.Dropdown, entries: Sequence[tuple[str, Any]]) -> None:
    """New options reset a dropdown's value, so put it back."""
    if tuple(entries) != tuple(menu.options):
        value = menu.value
        with menu.hold_sync():
            menu.options = entries
            menu.value = value


def row_of(name: str, *lines: widgets.Widget) -> widgets.VBox:
    return widgets.VBox(lines).add_class("imnb-row").add_class(f"imnb-{name}")


def show(widget: widgets.Widget, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


class Field:
    """`row` is what is shown, and the last of `controls` holds the value."""

    def __init__(self, option: Option, *controls: widgets.Widget, view: widgets.Widget | None = None) -> None:
        self.option = option
        self.controls = controls
        self.widget = controls[-1]
        # A control shows its own default, so the line under it need not.
        hint = _HINTS.get(option.name) or re.sub(r" By default .*", "", option.help)
        self.row = row_of(option.name, view or self.widget, widgets.HTML(escape(hint)).add_class("imnb-hint"))
        for control in controls:
            control.tooltip = option.help
            control.description = control.description or label_of(option)

    def value(self) -> Any:
        return self.widget.value

    def fill(self, value: Any) -> None:
        self.widget.value = value

    @property
    def is_set(self) -> bool:
        """Whether it says something other than the default."""
        value = self.value()
        return value is not None and (self.option.default is None or value != self.option.default)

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


class TextField(Field):
    """Read like the option's flag. A starting value such as a list holds until text is typed."""

    def __init__(self, option: Option, start: Any, namespace: Namespace) -> None:
        self._namespace = namespace
        self._put_aside: Any = None
        super().__init__(option, *self._controls(option, box := widgets.Combobox()), view=self._view(box))
        self.fill(start)

    def value(self) -> Any:
        if not (text := self.widget.value.strip()):
            return self._held
        if is_reference(text):
            return referred_to(text, self._namespace)
        return self._read(text)

    @property
    def is_set(self) -> bool:
        """Judged by the text alone: half-typed text must not be run as Python or opened as a file."""
        text = self.widget.value.strip()
        return text != str(self.option.default) if text else self._held is not None

    def put_aside(self) -> None:
        self._put_aside = self.widget.value, self._held
        self.fill(None)

    def bring_back(self) -> None:
        if self._put_aside and not self.is_set:
            text, held = self._put_aside
            self.fill(held)
            self.widget.value = text

    def _read(self, text: str) -> Any:
        name = self.option.name
        return given_flags(argparse.Namespace(**{name: text}), {name: self.option})[name]

    def _controls(self, option: Option, box: widgets.Combobox) -> list[widgets.Widget]:
        return [box]

    def _view(self, box: widgets.Combobox) -> widgets.Widget:
        return box

    def fill(self, value: Any) -> None:
        is_word = isinstance(value, str | int | float) and self.option.kind != "labels"
        is_word |= isinstance(value, str) and value.startswith("column:")
        is_pair = isinstance(value, tuple) and self.option.name == "columns"
        if is_pair and self._read(as_typed(value)) == list(value):  # a column may be named like a position
            value = as_typed(value)
            is_word = True
        self._held = None if is_word else value
        empty = _PLACEHOLDERS.get(self.option.name, "automatic")
        self.widget.placeholder = empty if self._held is None else brief(self._held)
        self.widget.value = str(value) if is_word else ""


class _SliderField(TextField):
    def _controls(self, option: Option, box: widgets.Combobox) -> list[widgets.Widget]:
        low, self._high, step = _RANGES[option.name]
        kind = widgets.IntSlider if option.kind == "whole" else widgets.FloatSlider
        self._slider = kind(low, min=low, max=self._high, step=step, readout=False)
        self._mirroring = False
        self._slider.observe(self._mirror, "value")
        box.observe(self._mirror, "value")
        return [self._slider, box]

    def _view(self, box: widgets.Combobox) -> widgets.Widget:
        return widgets.HBox([self._slider, box]).add_class("imnb-slider")

    def _mirror(self, change: Any) -> None:
        if self._mirroring:
            return
        self._mirroring = True
        with contextlib.suppress(ValueError, OverflowError):  # Run says what is wrong with such text
            if change.owner is self._slider:
                self.widget.value = str(round(change.new, 6))
            else:
                number = type(self._slider.value)(change.new)
                self._slider.max = max(self._high, number)
                self._slider.value = number
        self._mirroring = False


class _WeightsField(TextField):
    """A menu of presets, which writes into a box that shows only for other values."""

    def _controls(self, option: Option, box: widgets.Combobox) -> list[widgets.Widget]:
        self._texts = {name: "" if value is None else str(value) for name, value in WEIGHT_PRESETS.items()}
        self.menu = widgets.Dropdown(options=[*self._texts, OTHER])
        self.menu.observe(self._pick, "value")
        box.description = "Weights"
        box.options = ("normal:0.05,0.025", "column:NAME", "share:NAME")
        return [self.menu, box]

    def _view(self, box: widgets.Combobox) -> widgets.Widget:
        return widgets.VBox([self.menu, box])

    def fill(self, value: Any) -> None:
        self.menu.value = next((name for name, preset in WEIGHT_PRESETS.items() if preset == value), OTHER)
        super().fill(value)
        self.widget.placeholder = "such as 0.02"
        show(self.widget, self.menu.value == OTHER)

    def _pick(self, change: Any) -> None:
        self.widget.value = self._texts.get(change.new, self.widget.value)
        show(self.widget, change.new == OTHER)


class AttributeField(TextField):
    """A menu of vertex attributes, which writes into a box. Without any to offer, only the box shows."""

    menu: widgets.Dropdown

    def offer(self, attributes: list[str]) -> None:
        entries = [("none", ""), *((name, self._text_for(name)) for name in attributes), (OTHER, OTHER)]
        if tuple(entries) != tuple(self.menu.options):
            self._is_following = True
            self.menu.options = entries
            self._follow_box()

    def _text_for(self, attribute: str) -> str:
        """A bare word could be read as a label, and other text as a number or a variable."""
        is_plain = (
            self.option.kind != "labels" and attribute.isidentifier() and self._read(attribute) == attribute
        )
        return attribute if is_plain else f"column:{attribute}"

    def _controls(self, option: Option, box: widgets.Combobox) -> list[widgets.Widget]:
        self._is_following = False
        self.menu = widgets.Dropdown(options=[("none", ""), (OTHER, OTHER)])
        self.menu.observe(self._pick, "value")
        return [self.menu, box]

    def _view(self, box: widgets.Combobox) -> widgets.Widget:
        return widgets.VBox([self.menu, box])

    def fill(self, value: Any) -> None:
        super().fill(value)
        self._follow_box()

    def bring_back(self) -> None:
        super().bring_back()
        self._follow_box()

    def _follow_box(self) -> None:
        texts = [text for _, text in self.menu.options]
        text = self.widget.value.strip()
        self._is_following = True
        self.menu.value = text if text in texts and (text or self._held is None) else OTHER
        self._is_following = False
        self._show_controls()

    def _pick(self, change: Any) -> None:
        if not self._is_following:
            super().fill(None)
            self.widget.value = "" if change.new == OTHER else change.new
            self._show_controls()

    def _show_controls(self) -> None:
        has_menu = len(self.menu.options) > 2
        show(self.menu, has_menu)
        show(self.widget, not has_menu or self.menu.value == OTHER)
        (self.row.add_class if has_menu else self.row.remove_class)("imnb-has-menu")


class _MenuField(Field):
    """A dropdown takes the value None for "nothing picked", so the values are kept here."""

    def __init__(self, option: Option, choices: dict[str, Any], start: Any) -> None:
        self._choices = ({"automatic": None} if option.default is None else {}) | choices
        picked = next((text for text, value in self._choices.items() if value == start), None)
        if picked is None:
            raise ValueError(f"{option.name} must be {' or '.join(choices)}, not {start!r}.")
        super().__init__(option, widgets.Dropdown(options=self._choices.keys(), value=picked))

    def value(self) -> Any:
        return self._choices[self.widget.value]

    def fill(self, value: Any) -> None:
        self.widget.value = next(text for text, choice in self._choices.items() if choice == value)


def field_for(option: Option, start: Any, namespace: Namespace) -> Field:
    if option.name == "algorithm":  # its default depends on certify
        option = dataclasses.replace(option, default=None)
    start = option.default if start is None else start
    if option.choices:
        texts = {f"{c}: {_MEANINGS[c]}" if c in _MEANINGS else c: c for c in option.choices}
        return _MenuField(option, texts, start)
    if option.kind == "flag":
        return _MenuField(option, {"True": True, "False": False}, start)
    if option.name in ATTRIBUTE_OPTIONS:
        return AttributeField(option, start, namespace)
    if option.name == "weights":
        return _WeightsField(option, start, namespace)
    return (_SliderField if option.name in _RANGES else TextField)(option, start, namespace)
