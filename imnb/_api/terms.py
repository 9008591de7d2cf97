"""From the user's labels to a campaign in vertex numbers."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from imnb_adapters.errors import counted, listed

from imnb._campaign.campaign import Campaign, no_elements
from imnb._graph.graph import Graph

TERMS = ("include", "exclude", "audience")
_MOST_ELEMENTS = 2**31 - 1


def label_list(labels: Any, what: str) -> list[Any]:
    """A collection of labels as a list; a single label stands for itself."""
    if isinstance(labels, Mapping):
        raise ValueError(f"{what} must be a list of labels, not a {type(labels).__name__}.")
    if getattr(labels, "ndim", 1) > 1:
        raise ValueError(
            f"{what} must be a list of labels, not a table of shape {labels.shape}. Pass one of its columns."
        )
    if isinstance(labels, np.ndarray):
        labels = np.atleast_1d(labels)
    if isinstance(labels, set | frozenset):
        return sorted(labels, key=repr)  # a set's own order differs from one Python to the next
    return list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str | bytes) else [labels]


def distinct_numbers(graph: Graph, labels: Any, what: str) -> np.ndarray:
    vertices = graph._numbers(label_list(labels, what), what)
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])]


def named(graph: Graph, vertices: np.ndarray) -> str:
    return listed(map(repr, graph._labels_of(vertices)), 5)


class Terms:
    """`include`, `exclude` and `audience`, checked once for any number of questions."""

    def __init__(self, graph: Graph, given: Mapping[str, Any]) -> None:
        self.graph = graph
        self.include, self.exclude = (
            distinct_numbers(graph, given[name], name) if name in given else no_elements()
            for name in TERMS[:2]
        )
        if len(both := np.intersect1d(self.include, self.exclude)):
            raise ValueError(
                f"Both include and exclude name {named(graph, both)}. Take each out of one of them."
            )
        self.settings: dict[str, Any] = {
            name: graph._labels_of(vertices)
            for name, vertices in (("include", self.include), ("exclude", self.exclude))
            if len(vertices)
        }
        self.values = self._audience_values(given["audience"]) if "audience" in given else None

    def campaign(self, given: Mapping[str, Any]) -> Campaign:
        n, k, rounds = self.graph.n, given["k"], given.get("rounds", 1)
        if k > n:
            size = counted(n, "vertex", "vertices")
            raise ValueError(f"k is {k:,}, but the graph has only {size}. Choose k from 1 to {n:,}.")
        if k > n - len(self.exclude):
            left = counted(n - len(self.exclude), "vertex", "vertices")
            raise ValueError(f"k is {k:,}, but exclude leaves only {left}. Lower k or exclude fewer.")
        if k < len(self.include):
            raise ValueError(
                f"include names {len(self.include):,} seeds, which count toward k, but k is {k:,}. "
                "Raise k to their number plus the seeds still to be found."
            )
        if n * rounds > _MOST_ELEMENTS:
            raise ValueError(f"rounds is {rounds:,}, but this graph allows at most {_MOST_ELEMENTS // n:,}.")
        return Campaign(n, k, given.get("model", "ic"), rounds, self.include, self.exclude, self.values)

    def keywords(self, campaign: Campaign) -> dict[str, Any]:
        """Those that ask this question again."""
        return {"k": campaign.k, "model": campaign.model, "rounds": campaign.rounds} | self.settings

    def _audience_values(self, audience: Any) -> np.ndarray:
        values = np.zeros(self.graph.n)
        if _is_value_table(audience, self.graph):
            pairs = list(audience.items())
            for label, value in pairs:
                if not isinstance(value, numbers.Real | np.bool_) or not 0 <= float(value) < math.inf:
                    raise ValueError(
                        f"audience gives {label!r} the value {value!r}. Values are numbers from 0 up."
                    )
            vertices = self.graph._numbers([label for label, _ in pairs], "audience")
            distinct, counts = np.unique(vertices, return_counts=True)
            if len(repeated := distinct[counts > 1]):
                raise ValueError(
                    f"audience has several values for {named(self.graph, repeated)}. Keep one each."
                )
            values[vertices] = [value for _, value in pairs]
            labels = self.graph._labels_of(vertices)
            self.settings["audience"] = dict(zip(labels, values[vertices].tolist(), strict=True))
        else:
            vertices = distinct_numbers(self.graph, audience, "audience")
            values[vertices] = 1
            self.settings["audience"] = self.graph._labels_of(vertices)
        if not 0 < values.sum() < math.inf:
            raise ValueError(
                "audience is empty or worth nothing. Name at least one vertex, with a value above 0."
            )
        return values


def _is_value_table(audience: Any, graph: Graph) -> bool:
    if isinstance(audience, Mapping):
        return True
    is_series = hasattr(audience, "items") and getattr(audience, "ndim", 0) == 1
    if not is_series or audience.dtype.kind not in "biuf":
        return False
    if _could_be_labels(audience, graph):
        raise ValueError(
            "audience is a Series of whole numbers, which could be labels or values. "
            "Pass series.tolist() for labels, or series.to_dict() for a value by label."
        )
    return True


def _could_be_labels(series: Any, graph: Graph) -> bool:
    """A pandas Series of numbers may be a column of labels as well as a table of values by label."""
    numbered = series.index.dtype.kind in "iu"
    if series.dtype.kind in "iu":
        return numbered or any(value in graph.labels for value in series.dropna().unique())
    # A column of integer ids that once had a gap holds floats.
    is_column = series.dtype.kind == "f" and numbered and series.name is not None and not series.index.name
    if not is_column or not (series.dropna() % 1 == 0).all():
        return False
    return any(value > 1 and value in graph.labels for value in series.dropna().unique())
