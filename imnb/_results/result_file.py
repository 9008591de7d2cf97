"""A result's file: one JSON object with `format`, `version`, and the fields of `Result`.

Version 2 added the settings of costs, budgets, targets, steps and groups.
Version 3 added the kinds of the notes, whether the graph is directed, and the settings of uptake and fair.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from imnb._graph.label_codec import decode_label, encode_label
from imnb._graph.old_notes import kinds_of_old_notes
from imnb._runtime.files import atomic_write
from imnb._version import __version__

if TYPE_CHECKING:
    from imnb._results.result import Result

FORMAT = "imnb-result"
VERSION = 3

# Settings that may hold labels. A mapping is saved as its keys, with its values beside the settings.
_LABELLED = ("include", "exclude", "audience", "costs", "groups", "per_group", "uptake", "fair")
_NAMING_GROUPS = ("groups", "fair")  # their values are labels too

_NUMBER = (int, float)
_FIELDS: dict[str, Any] = {
    "seeds": list,
    "gains": list,
    "spread": _NUMBER,
    "spread_interval": list,
    "certified": _NUMBER,
    "guarantee": (*_NUMBER, type(None)),
    "samples": int,
    "seconds": _NUMBER,
    "timings": dict,
    "timeline": list,
    "traffic": dict,
    "history": list,
    "settings": dict,
    "source": dict,
    "notes": list,
    "details": dict,
}


def as_json(result: Result) -> str:
    fields = {name: getattr(result, name) for name in _FIELDS}
    fields["seeds"] = [encode_label(seed) for seed in result.seeds]
    fields["settings"] = _with_labels(result.settings, encode_label)
    for name in _LABELLED:
        if isinstance(table := result.settings.get(name), dict):
            fields[f"{name}_values"] = [
                encode_label(v) if name in _NAMING_GROUPS else v for v in table.values()
            ]
    header = {"format": FORMAT, "version": VERSION, "imnb": __version__}
    private = {"seed_rounds": result._rounds, "note_kinds": result._note_kinds, "directed": result._directed}
    return json.dumps(header | fields | private, allow_nan=False)


def write(result: Result, path: str | os.PathLike[str]) -> None:
    text = as_json(result)
    with atomic_write(path) as file:
        file.write(text.encode() + b"\n")


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    saved = _parsed(path)
    try:
        return _fields_of(saved)
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is a damaged imnb result ({error!r}). Save the result again.") from None


def _parsed(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        saved = json.loads(Path(path).expanduser().read_bytes())
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise ValueError(f"{path} is not a whole imnb result. Give a file that Result.save wrote.")
    if saved.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"{path} has format version {saved.get('version')!r}, and this imnb reads up to "
            f"version {VERSION}. Upgrade imnb."
        )
    return saved


def _fields_of(saved: dict[str, Any]) -> dict[str, Any]:
    for name, kind in _FIELDS.items():
        if not isinstance(saved[name], kind):
            raise TypeError(name)
    if not len(saved["seeds"]) == len(saved["gains"]) == len(saved["seed_rounds"]):
        raise ValueError("seeds and gains differ in number")
    settings = _with_labels(saved["settings"], decode_label)
    for name in _LABELLED:
        if (values := saved.get(f"{name}_values")) is not None:
            values = map(decode_label, values) if name in _NAMING_GROUPS else values
            settings[name] = dict(zip(settings[name], values, strict=True))
    kinds = saved["note_kinds"] if saved["version"] >= 3 else kinds_of_old_notes(saved["notes"])
    return {name: saved[name] for name in _FIELDS} | {
        "seeds": [decode_label(seed) for seed in saved["seeds"]],
        "spread_interval": tuple(saved["spread_interval"]),
        "settings": settings,
        "_rounds": saved["seed_rounds"],
        "_note_kinds": dict(kinds),
        "_saved_as_directed": saved.get("directed", saved["source"]["load"].get("directed")) is not False,
    }


def _with_labels(settings: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    labelled = [name for name in _LABELLED if isinstance(settings.get(name), list | dict)]
    return settings | {name: [convert(label) for label in settings[name]] for name in labelled}
