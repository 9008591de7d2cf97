"""The panel's finished runs, and names that tell them apart."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from imnb._results.result import Result
from imnb._results.summary import brief
from imnb._settings.options import OPTIONS

_SELF_EXPLAINING = ("graph", "model", "algorithm", "selector", "device")
_SIZES = ("k", "budget", "target", "per_group")
_PART_OF_THE_GRAPH = ("vertices", "columns", "layout", "where", "labels")


@dataclass(frozen=True, eq=False)
class Run:
    options: dict[str, Any]
    result: Result
    cell: str
    stopped: bool = False


def names_of(runs: list[Run]) -> dict[Run, str]:
    """Each run by its size and by what differs among the runs, as in "lt, k = 20"."""
    chosen = {run: _choices(run) for run in runs}
    order = dict.fromkeys([*_SELF_EXPLAINING, *_SIZES, *OPTIONS])
    differing = [name for name in order if _differs(name, list(chosen.values()))]
    names, uses = {}, Counter[str]()
    for run, choices in chosen.items():
        words = [
            choices[name] if name in _SELF_EXPLAINING else f"{name} = {choices[name]}"
            for name in order
            if name in choices and (name in differing or name in _SIZES)
        ]
        name = ", ".join(["stopped"] * run.stopped + words)
        uses[name] += 1
        names[run] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    return names


def _differs(name: str, runs: list[dict[str, str]]) -> bool:
    """How a graph was read is worth a mention only if the same graph was also read in another way."""
    if name in _PART_OF_THE_GRAPH:
        return len({(run["graph"], run.get(name)) for run in runs}) > len({run["graph"] for run in runs})
    return len({run.get(name) for run in runs}) > 1


def _choices(run: Run) -> dict[str, str]:
    settings = run.result.settings
    implied = {
        "graph": run.result.source["name"],
        "model": settings["model"],
        "algorithm": settings["algorithm"],
    }
    return {name: _in_brief(value) for name, value in (run.options | implied).items()}


def _in_brief(value: Any) -> str:
    is_short_list = isinstance(value, list) and len(value) <= 3
    return " ".join(map(str, value)) if is_short_list else brief(value).removeprefix("column:")
