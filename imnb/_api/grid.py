"""From keywords with lists to the points of a sweep."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from imnb._api.weightings import MOST_WEIGHTINGS, checked_weighting
from imnb._engines.dispatch import check_engines
from imnb._runtime.resources import usable_cores
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS, TABLES
from imnb._settings.option import SAMPLING
from imnb._settings.options import ASSUMPTIONS, OPTIONS, RUN_OPTIONS, SWEEPABLE, default_parts
from imnb._settings.settings import checked, chosen_algorithm, chosen_selector, refuse_conflicts, require_size

Point = dict[str, Any]

_MOST_POINTS = 10_000


def is_sweep(options: Mapping[str, Any]) -> bool:
    return any(_is_list(options.get(name)) for name in SWEEPABLE)


class Grid:
    """Every combination of the listed values, checked before any graph is loaded.

    `points` hold only the keywords that apply to them. `held` are the defaults that would have moved with a
    varied option, and are pinned so that only that option changes.
    """

    def __init__(self, options: Mapping[str, Any]) -> None:
        _refuse_other_lists(options)
        self.varied = {n: _values(n, v) for n, v in options.items() if n in SWEEPABLE and _is_list(v)}
        self.fixed = checked({n: v for n, v in options.items() if n not in self.varied}, OPTIONS)
        require_size(self.varied | self.fixed)
        if "target" in self.fixed:
            raise ValueError(
                "A sweep compares what seeds reach, and under target they all reach the same. Give k or a "
                "budget, or call maximize for each setting."
            )
        if not self.varied:
            raise ValueError(
                f"There is nothing to sweep. Give a list for any of {', '.join(SWEEPABLE)}, such as "
                "epsilon=[0.5, 0.25]; or call maximize."
            )
        self.most_ranks = max(check_engines(engines) or 1 for engines in self.values_of("engines", None))
        self.held: Point = {}
        self.points = self._distinct_points()
        self._refuse_unused()

    def values_of(self, name: str, default: Any) -> list[Any]:
        return self.varied.get(name) or [self.fixed.get(name, default)]

    def jobs(self) -> Iterator[list[int]]:
        """The places of each job's points, in the order that lets the most of them inherit samples."""
        for alike, engines in itertools.product(self.by_assumption(), self.values_of("engines", None)):
            places = [at for at in alike if self.points[at].get("engines") == engines]
            yield sorted(places, key=lambda at: _turn(self.points[at]))

    def by_assumption(self) -> list[list[int]]:
        """The places of the points that have the same weights and model."""
        groups: dict[tuple[Any, ...], list[int]] = {}
        for at, point in enumerate(self.points):
            groups.setdefault(tuple(point.get(name) for name in ASSUMPTIONS), []).append(at)
        return list(groups.values())

    def _combinations(self) -> Iterator[Point]:
        if (count := np.prod([len(values) for values in self.varied.values()], dtype=float)) > _MOST_POINTS:
            raise ValueError(f"These lists make {count:,.0f} points. Keep to {_MOST_POINTS:,} at most.")
        for values in itertools.product(*self.varied.values()):
            yield self.fixed | {n: v for n, v in zip(self.varied, values, strict=True) if v is not None}

    def _distinct_points(self) -> list[Point]:
        points: dict[tuple[int, ...], Point] = {}
        for combination in self._combinations():
            point = self._pinned(_applicable(combination))
            refuse_conflicts(point)
            # Values are told apart by identity, since a set of engines need not be hashable.
            points.setdefault(tuple(id(point.get(name)) for name in self.varied), point)
        return list(points.values())

    def _pinned(self, point: Point) -> Point:
        pins: Point = {}
        scaling = "engines" in self.varied
        selector = chosen_selector(point, self.most_ranks)
        if scaling and selector:
            pins["selector"] = selector
        if selector in OPTIONS["parts"].selectors and (scaling or "alpha" in self.varied):
            # Fewer would starve the smallest α of candidates, which is not the trade that it stands for.
            pins["parts"] = default_parts(self.most_ranks, min(self.values_of("alpha", 1)))
        elif scaling and point.get("algorithm") == "impart" and point.get("partitioner") != "grappolo":
            pins["parts"] = max(self.most_ranks, 4)
        if scaling and all(isinstance(engines, int | None) for engines in self.varied["engines"]):
            pins["threads"] = max(1, usable_cores() // self.most_ranks)
        self.held |= {name: value for name, value in pins.items() if name not in point}
        return pins | point | {"algorithm": chosen_algorithm(point)} if pins else point

    def _refuse_unused(self) -> None:
        for name in (*self.fixed, *self.varied):
            if name != "engines" and not any(name in point for point in self.points):
                refuse_conflicts(self.points[0] | {name: self.values_of(name, None)[0]})


def _applicable(combination: Point) -> Point:
    """Without the keywords that its algorithm and selector have no use for."""
    algorithm = chosen_algorithm(combination)
    selector = chosen_selector(combination, ranks=1)
    unused = {name for name, option in RUN_OPTIONS.items() if not option.applies(algorithm, selector)}
    if algorithm == "impart" and combination.get("partitioner") == "grappolo":
        unused.add("parts")
    # Without its terms a point would answer another question, so they stay, to be refused.
    return {
        name: value for name, value in combination.items() if name not in unused - CAMPAIGN_OPTIONS.keys()
    }


def _turn(point: Point) -> tuple[Any, ...]:
    algorithm = chosen_algorithm(point)
    pool_kind = algorithm if algorithm in SAMPLING else "~"
    return (
        pool_kind,
        point.get("k", 0),
        -point.get("epsilon", 0),
        point.get("parts", 0),
        -point.get("alpha", 1),
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | set | frozenset) or getattr(value, "ndim", 0) == 1


def _values(name: str, values: Any) -> list[Any]:
    """Checked, and each once."""
    if len(values[: _MOST_POINTS + 1] if isinstance(values, range) else values) > _MOST_POINTS:
        raise ValueError(f"{name} has too many values. Keep to {_MOST_POINTS:,} points at most.")
    if name == "weights" and len(values) > MOST_WEIGHTINGS:
        raise ValueError(
            f"weights lists {len(values):,} values, each a probability for the whole graph. Keep to "
            f"{MOST_WEIGHTINGS}. To give each edge its own, put them in a column of the edges."
        )
    values = values.tolist() if hasattr(values, "tolist") else values
    plain = [
        checked_weighting(value) if name == "weights" else OPTIONS[name].check(name, value)
        for value in values
    ]
    if not plain:
        raise ValueError(f"{name} is an empty list. Give at least one value.")
    if isinstance(values, set | frozenset) and name != "engines":
        plain.sort(key=lambda value: (isinstance(value, str), value))
    return [value for at, value in enumerate(plain) if value not in plain[:at]]


def _refuse_other_lists(options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        takes_one = name in OPTIONS and OPTIONS[name].kind != "labels" and name not in TABLES
        if takes_one and name not in SWEEPABLE and _is_list(value):
            raise ValueError(
                f"A sweep cannot vary {name}. It varies {', '.join(SWEEPABLE)}; "
                f"make one sweep for each {name}."
            )
