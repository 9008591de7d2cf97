"""Options as `--flags`, for the shell and the one-line magic."""

import argparse
import csv
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from imnb_adapters.errors import suggestion

from imnb._graph.graph import Graph
from imnb._settings.campaign_options import TABLES
from imnb._settings.option import Option

_ABOUT_LABELS = " Separate them with commas, or give @FILE with one on each line."
_ABOUT_VALUES = " A line of that file may be LABEL,VALUE."
# An item, a line break and what follows: a second parameter, or more of a column's name.
_UNFINISHED_SCHEME = re.compile(
    r"(?i)\s*((uniform|normal)\s*:[^,]*\n.*|(column|share)\s*:.*\n(?!\s*([\d.e-]+|wc|own|trivalency|\w+:.*)$).*)"
)


class Parser(argparse.ArgumentParser):
    """Raises a ValueError where argparse would exit, and suggests the flag that was meant."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"allow_abbrev": False, **kwargs})

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message[0].upper()}{message[1:]}.")

    def parse_strictly(self, words: Sequence[str]) -> argparse.Namespace:
        flags = [flag for flag in self._option_string_actions if "_" not in flag]
        for word in words:
            flag = word.partition("=")[0]
            if flag.startswith("--") and flag != "--" and flag not in self._option_string_actions:
                raise ValueError(f"There is no option {flag}.{suggestion(flag, flags, or_all=True)}")
        return self.parse_args(words)


class Typed(list[str]):
    """Labels as they were typed. Only the graph knows whether 7 is a number or a name: see `with_labels`."""


def add_flags(parser: argparse.ArgumentParser, options: Mapping[str, Option]) -> None:
    for name, option in options.items():
        spellings = list(dict.fromkeys(["-k"] * (name == "k") + [f"--{name.replace('_', '-')}", f"--{name}"]))
        how: dict[str, Any] = {"dest": name, "default": None, "help": _help(option).replace("%", "%%")}
        if option.kind == "flag":
            parser.add_argument(*spellings, action=argparse.BooleanOptionalAction, **how)
        else:
            parser.add_argument(*spellings, metavar="|".join(option.choices) or None, **how)
    if "directed" in options:
        parser.add_argument(
            "--undirected",
            dest="directed",
            action="store_false",
            default=None,
            help="The same as --no-directed.",
        )


def given_flags(
    parsed: argparse.Namespace, options: Mapping[str, Option], listable: Sequence[str] = ()
) -> dict[str, Any]:
    """The keywords that were given. Those in `listable` become a list where they hold commas."""
    given = {}
    for name, option in options.items():
        if (text := getattr(parsed, name)) is not None:
            read = _reader(option)
            items = _items(text) if name in listable else [text]
            given[name] = [read(item) for item in items] if len(items) > 1 else read(text)
    return given


def _items(text: str) -> list[str]:
    """Split at commas, but not at those that are part of a scheme of weights."""
    items: list[str] = []
    for piece in text.split(","):
        if items and _UNFINISHED_SCHEME.fullmatch(f"{items[-1]}\n{piece}"):
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items


def with_labels(graph: Graph, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given`, with typed labels replaced by the graph's own."""
    if not any(isinstance(value, Typed) for value in given.values()):
        return dict(given)
    labels = graph._labels_of(range(graph.n))
    spelt = {str(label): label for label in labels} | {
        label: label for label in labels if isinstance(label, str)
    }

    def resolved(value: Any) -> Any:
        return [spelt.get(text, text) for text in value] if isinstance(value, Typed) else value

    return {name: resolved(value) for name, value in given.items()}


def _help(option: Option) -> str:
    listed = option.kind == "labels" and option.name != "columns"
    default = "" if option.default is None else f" Default: {option.default}."
    return option.help + _ABOUT_LABELS * listed + _ABOUT_VALUES * (option.name == "audience") + default


def _reader(option: Option) -> Callable[[Any], Any]:
    if option.kind == "flag":
        return bool
    if option.name == "columns":
        return lambda text: [int(cell) if cell.isdecimal() else cell for cell in _cells(text)]
    if option.name in ("vertices", "labels", "where"):
        return lambda text: text.removeprefix("@") if option.name == "vertices" else text
    if option.name == "per_group":
        return _limits
    if option.name in TABLES:
        return lambda text: Path(text[1:]) if text.startswith("@") else _number_or_text(text)
    if option.kind == "labels":
        return _labels
    return _number_or_text


def _labels(text: str) -> Any:
    if text.startswith("column:"):
        return text
    return Path(text[1:]) if text.startswith("@") else Typed(_cells(text))


def _number_or_text(text: str) -> Any:
    """The option's own check says what is wrong with a value of the wrong kind."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text.strip()


def _limits(text: str) -> Any:
    """One number, or GROUP=NUMBER for each group."""
    if "=" not in text:
        return _number_or_text(text)
    pairs = (cell.rpartition("=") for cell in _cells(text))
    return {_number_or_text(group): _number_or_text(limit) for group, _, limit in pairs}


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True)) if cell.strip()]
