"""What a `Simulation` holds, which is all that its figures need."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from imnb._graph.graph import Graph


@dataclass(repr=False, eq=False, kw_only=True)
class SimulationData:
    """`Simulation` describes the fields."""

    sizes: np.ndarray
    schedule: list[list[Hashable]]
    seconds: float
    settings: dict[str, Any]
    notes: list[str]
    _graph: Graph
    _values: np.ndarray | None  # by vertex number, under `audience`
    _seeds: np.ndarray  # vertex numbers, each once; under `uptake`, `_steps[0]` lacks some
    _own_worth: float  # of the seeds themselves, on average: no spread is less
    _reach: np.ndarray  # by vertex number
    _steps: list[np.ndarray]
    _causes: list[np.ndarray]  # `_causes[i][j]` reached `_steps[i + 1][j]`

    @property
    def seeds(self) -> list[Hashable]:
        """The seeds, round after round."""
        return [seed for seeds in self.schedule for seed in seeds]

    @property
    def spread(self) -> float:
        """The mean of `sizes`."""
        return float(self.sizes.mean())

    def _title(self) -> str:
        count = len(self.sizes)
        seeds = len(self.seeds)
        rounds = f" over {len(self.schedule)} rounds" if len(self.schedule) > 1 else ""
        return (
            f"{count:,} cascade{'s' * (count != 1)} from {seeds:,} seed{'s' * (seeds != 1)}{rounds} in "
            f"{self._graph._name} ({self.settings['model'].upper()})"
        )
