"""All that a graph holds, and so all that is saved of it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from imnb._graph.labels import Labels
from imnb._graph.network import Network
from imnb._graph.schemes import Scheme


@dataclass(frozen=True, eq=False, repr=False)
class Contents:
    _network: Network
    _labels: Labels
    _name: str
    _directed: bool
    _scheme: Scheme
    _options: dict[str, Any]  # the arguments of `load` that make this graph again
    _notes: tuple[str, ...] = ()  # on the shape of the graph
    _weight_notes: tuple[str, ...] = ()  # on its probabilities; new weights replace these
    _strengths: np.ndarray | None = None  # under "share", each vertex's incoming total
    _attributes: dict[str, Any] = field(default_factory=dict)  # Arrow arrays or lists, in the labels' order
    _labelled_by: str | None = None  # the column or attribute that the labels came from
