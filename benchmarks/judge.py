"""Spreads by CyNetDiff's forward simulation, which shares no code with imnb."""

import array
import math
import statistics
import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import imnb

_BATCH = 20
_LEAST_BATCHES = 10
_MOST_BATCHES = 1000


class Edges(NamedTuple):
    """By vertex number, sorted by source, with LT's weights already scaled: what every peer is given."""

    n: int
    sources: np.ndarray
    targets: np.ndarray
    p: np.ndarray

    @classmethod
    def of(cls, graph: imnb.Graph, model: str) -> "Edges":
        network = graph._network
        targets = network.targets()
        p = network.probabilities.astype(float)
        if model == "lt":
            # CyNetDiff refuses a sum that rounding has left above 1.
            p /= np.maximum(np.bincount(targets, p) * (1 + 1e-5), 1)[targets]
        order = np.argsort(network.sources, kind="stable")
        return cls(graph.n, network.sources[order], targets[order], p[order])


class Judge:
    def __init__(self, edges: Edges, model: str) -> None:
        from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

        starts = array.array("I", np.searchsorted(edges.sources, np.arange(edges.n)).tolist())
        rows = (starts, array.array("I", edges.targets.tolist()))
        p = array.array("f", edges.p.tolist())
        self._model = (
            LinearThresholdModel(*rows, influence=p, rng=0)
            if model == "lt"
            else IndependentCascadeModel(*rows, activation_probs=p, rng=0)
        )

    def spread(self, vertices: Iterable[int], standard_error: float = 0.0015) -> float:
        return self.estimate(vertices, standard_error, math.inf)[0]

    def estimate(self, vertices: Iterable[int], standard_error: float, seconds: float) -> tuple[float, float]:
        """The mean cascade size and its relative standard error, from 200 to 20,000 cascades."""
        deadline = time.monotonic() + seconds
        self._model.set_seeds(list(map(int, vertices)))
        means: list[float] = []
        while len(means) < _MOST_BATCHES:
            means.append(statistics.fmean(self._cascade() for _ in range(_BATCH)))
            error = float(np.std(means) / np.mean(means) / max(len(means) - 1, 1) ** 0.5)
            if len(means) >= _LEAST_BATCHES and (error <= standard_error or time.monotonic() > deadline):
                break
        return statistics.fmean(means), error

    def _cascade(self) -> int:
        self._model.reset_model()
        self._model.advance_until_completion()
        return self._model.get_num_activated_nodes()
