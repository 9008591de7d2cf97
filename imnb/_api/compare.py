from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from imnb._api.evaluate import JUDGING_OPTIONS, judge
from imnb._api.request import takes
from imnb._results.comparison import Comparison
from imnb._results.result import Result
from imnb._results.sweep import Sweep

_METHOD = ("algorithm", "selector", "partitioner")


@takes(JUDGING_OPTIONS)
def compare(graph: Any, candidates: Any, *more: Any, **options: Any) -> Comparison:
    """Table several choices of seeds, all measured on the same fresh samples.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        candidates: A dict from a name to a `Result` or a list of labels; or a list of those, or a `Sweep`,
            which are then named by how they differ. The results' model and audience are the defaults.
        more: Further candidates.
        {options}

    >>> import imnb
    >>> graph = imnb.datasets.karate()
    >>> table = imnb.compare(graph, {"imm": imnb.maximize(graph, 2), "my friends": [11, 16]}).to_frame()
    >>> table["spread"].idxmax()
    'imm'
    """
    named = _named(_entries(candidates, more))
    judged = judge(graph, list(named.values()), options, names=list(named))
    seconds = [_seconds_to_choose(candidate) for candidate in named.values()]
    return Comparison(results=dict(zip(named, judged, strict=True)), _seconds=seconds)


def _entries(first: Any, more: tuple[Any, ...]) -> list[tuple[str | None, Any]]:
    """Each candidate, with its name if it has one."""
    listed = isinstance(first, list | tuple) and not more
    if listed and not all(isinstance(item, Result | Sweep | Mapping) or _is_labels(item) for item in first):
        raise ValueError(
            "compare takes several choices of seeds, each a Result or a list of labels, such as "
            '{"mine": [1, 2], "imm": result}. For one list, use evaluate.'
        )
    entries: list[tuple[str | None, Any]] = []
    for group in first if listed else (first, *more):
        if isinstance(group, Mapping):
            entries += [(str(name), candidate) for name, candidate in group.items()]
        else:
            entries += [(None, candidate) for candidate in (group if isinstance(group, Sweep) else [group])]
    if not entries:
        raise ValueError("There is nothing to compare. Give at least one Result or list of labels.")
    return entries


def _is_labels(item: Any) -> bool:
    return isinstance(item, list | tuple | range | set | frozenset) or np.ndim(item) == 1


def _named(entries: list[tuple[str | None, Any]]) -> dict[str, Any]:
    results = [candidate for name, candidate in entries if name is None and isinstance(candidate, Result)]
    named: dict[str, Any] = {}
    uses: Counter[str] = Counter()
    for place, (name, candidate) in enumerate(entries, 1):
        if name is None:
            name = _described(candidate, results) if isinstance(candidate, Result) else f"list {place}"
        unique = name
        while unique in named:
            uses[name] += 1
            unique = f"{name} ({uses[name] + 1})"
        named[unique] = candidate
    return named


def _described(result: Result, others: list[Result]) -> str:
    """Its method, and the settings that set it apart from other results of that method."""
    settings, method = result.settings, [result.settings.get(name) for name in _METHOD]
    alike = [other.settings for other in others if [other.settings.get(name) for name in _METHOD] == method]
    differences = [
        f"{name}={value}"
        for name, value in settings.items()
        if isinstance(value, int | float | str) and any(other.get(name) != value for other in alike)
    ]
    words = " + ".join(word for word in method if word not in (None, "greedy")) or "own choice"
    return ", ".join([words, *differences])


def _seconds_to_choose(candidate: Any) -> float | None:
    if not isinstance(candidate, Result) or "algorithm" not in candidate.settings:
        return None
    cost = candidate.details["cost"]
    # A sweep's point would look cheap for the samples that it inherited.
    return cost["one_pass_seconds"] if cost["reused_samples"] else cost["seconds"]
