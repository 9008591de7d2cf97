"""The graph as ranks and kernels see it: numbered vertices, no labels."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

Table = TypeVar("Table")


@dataclass(frozen=True, eq=False)
class Network:
    """In-edges in compressed rows: those of vertex v are at `offsets[v]:offsets[v + 1]`.

    A row is sorted by falling probability, then by source, so each edge's probability bounds the rest of its
    row. The sampler's skipping relies on that. There are no loops and no repeats.
    """

    offsets: np.ndarray  # int64, n + 1
    sources: np.ndarray  # uint32, m
    probabilities: np.ndarray  # float32, m
    token: str = field(default_factory=lambda: uuid.uuid4().hex)  # engines keep a network under this name
    # Gives `build(network)` in memory that the ranks of a host share.
    shared_table: "Callable[[Callable[..., Any], Network], Any] | None" = field(default=None, repr=False)
    _tables: dict[Callable[..., Any], Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        # Always read-only, so that a mapped file and a fresh graph share one compiled form of each kernel.
        for array in (self.offsets, self.sources, self.probabilities):
            array.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is made anew, so that it too is read-only. It builds its own tables."""
        return Network, (self.offsets, self.sources, self.probabilities, self.token)

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def m(self) -> int:
        return len(self.sources)

    def targets(self) -> np.ndarray:
        """The vertex that each edge points to."""
        return np.repeat(np.arange(self.n, dtype=np.uint32), np.diff(self.offsets))

    def table(self, build: "Callable[[Network], Table]") -> Table:
        """`build(self)`, computed once and kept as long as the network. Callers must not change it."""
        if build not in self._tables:
            self._tables[build] = self.shared_table(build, self) if self.shared_table else build(self)
        return self._tables[build]
