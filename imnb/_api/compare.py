from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from imnb_adapters.errors import suggestion

from imnb._api.evaluate import JUDGING_OPTIONS, judge, schedule_of, terms_of_results
from imnb._api.maximize import choose_seeds
from imnb._api.request import Request, takes
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._results.comparison import Comparison
from imnb._results.result import Result
from imnb._results.sweep import Sweep
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS, SIZES
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import ALGORITHMS, BASELINES, ON_EPSILON
from imnb._settings.settings import checked, refuse_conflicts

_METHOD = ("algorithm", "selector", "partitioner")


@takes(JUDGING_OPTIONS)
def compare(graph: Any, candidates: Any, *more: Any, **options: Any) -> Comparison:
    """Table several choices of seeds, all measured on the same fresh samples.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        candidates: A dict from a name to a `Result`, a list of labels, or an algorithm's name such as
            "degree"; or a list of those, or a `Sweep`, which are then named by how they differ. An algorithm
            is run under the first result's terms. The results' model and terms are the defaults.
        more: Further candidates.
        {options}

    >>> import imnb
    >>> graph = imnb.datasets.karate()
    >>> table = imnb.compare(graph, {"imm": imnb.maximize(graph, 2), "anyone": "random"}).to_frame()
    >>> table["spread"].idxmax()
    'imm'
    """
    named = _named(_entries(candidates, more))
    given = checked(options, JUDGING_OPTIONS)
    graph = load(graph, **{name: given[name] for name in LOAD_OPTIONS if name in given})
    options = {name: value for name, value in given.items() if name not in LOAD_OPTIONS}
    if (fair := terms_of_results(list(named.values()), options).get("fair")) is not None:
        options.setdefault("fair", fair)
    named |= _run_by_name(graph, named, options)
    judged = judge(graph, list(named.values()), options, names=list(named))
    seconds = [_seconds_to_choose(candidate) for candidate in named.values()]
    return Comparison(results=dict(zip(named, judged, strict=True)), _seconds=seconds)


def _run_by_name(graph: Graph, named: dict[str, Any], options: dict[str, Any]) -> dict[str, Result]:
    """A result for each candidate that is an algorithm's name. A vertex of that name comes first."""
    words = {name: word for name, word in named.items() if isinstance(word, str) and word not in graph.labels}
    for name, word in words.items():
        if word.lower() not in ALGORITHMS:
            raise ValueError(
                f"In {name!r}: {word!r} is no vertex and no algorithm."
                + suggestion(word, ALGORITHMS, or_all=True)
            )
    if not words:
        return {}
    others = [candidate for name, candidate in named.items() if name not in words]
    terms = _terms_to_run_under(graph, others, options)
    results = {}
    for name, word in words.items():
        given = terms | {"algorithm": word.lower()}
        if word.lower() not in ON_EPSILON:
            given.pop("epsilon", None)
        if word.lower() != "auto":  # the others know no groups, and are only judged by them
            given.pop("fair", None)
        try:
            # A rule of thumb names the same seeds in every round.
            refuse_conflicts(given | {"rounds": 1} if word.lower() in BASELINES else given)
            results[name] = choose_seeds(None, graph, given)
        except ValueError as error:
            raise ValueError(f"In {name!r}: {error}") from None
    return results


def _terms_to_run_under(graph: Graph, others: list[Any], options: dict[str, Any]) -> dict[str, Any]:
    """Those of the first result, or else as many seeds as the first list has."""
    own = {name: value for name, value in options.items() if name != "precision"}
    if first := next((other for other in others if isinstance(other, Result)), None):
        return {n: v for n, v in first.settings.items() if n in (*CAMPAIGN_OPTIONS, "epsilon")} | own
    if own.keys() & SIZES:
        return own
    if not others:
        raise ValueError(
            "Algorithms' names alone do not say how many seeds to choose. Put a Result first, as in "
            '{"imnb": imnb.maximize(graph, 10), "best connected": "degree"}.'
        )
    schedule = schedule_of(Request(graph, {}), others[0])
    return {"k": max(map(len, schedule)), "rounds": len(schedule)} | own


def _entries(first: Any, more: tuple[Any, ...]) -> list[tuple[str | None, Any]]:
    """Each candidate, with its name if it has one."""
    listed = isinstance(first, list | tuple) and not more
    if listed and (
        not all(map(_is_candidate, first)) or (first and all(isinstance(item, str) for item in first))
    ):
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


def _is_candidate(item: Any) -> bool:
    return (
        isinstance(item, Result | Sweep | Mapping | str | list | tuple | range | set | frozenset)
        or np.ndim(item) == 1
    )


def _named(entries: list[tuple[str | None, Any]]) -> dict[str, Any]:
    results = [candidate for name, candidate in entries if name is None and isinstance(candidate, Result)]
    named: dict[str, Any] = {}
    uses: Counter[str] = Counter()
    for place, (name, candidate) in enumerate(entries, 1):
        if name is None and isinstance(candidate, str) and candidate.lower() in ALGORITHMS:
            name = candidate
        elif name is None:
            name = _described(candidate, results) if isinstance(candidate, Result) else f"list {place}"
        unique = name
        while unique in named:
            uses[name] += 1
            unique = f"{name} ({uses[name] + 1})"
        named[unique] = candidate
    return named


def _described(result: Result, others: list[Result]) -> str:
    """Its method, and the settings that set it apart from other results of that method."""
    settings = _keywords(result)
    method = [result.settings.get(name) for name in _METHOD]
    alike = [_keywords(other) for other in others if [other.settings.get(name) for name in _METHOD] == method]
    differences = [
        f"{name}={value}"
        for name, value in settings.items()
        if isinstance(value, int | float | str) and any(other.get(name) != value for other in alike)
    ]
    words = " + ".join(word for word in method if word not in (None, "greedy")) or "own choice"
    return ", ".join([words, *differences])


def _keywords(result: Result) -> dict[str, Any]:
    return {"weights": result.source["load"].get("weights")} | result.settings


def _seconds_to_choose(candidate: Any) -> float | None:
    if not isinstance(candidate, Result) or "algorithm" not in candidate.settings:
        return None
    cost = candidate.details["cost"]
    # A sweep's point would look cheap for the samples that it inherited.
    return cost["one_pass_seconds"] if cost["reused_samples"] else cost["seconds"]
