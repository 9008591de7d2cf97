"""The question being asked, in vertex numbers."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from imnb._campaign.room import Limit, Room


def no_elements() -> np.ndarray:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Campaign:
    """Choose k vertices in each round. An *element* is a vertex in a round, numbered `round * n + vertex`."""

    n: int
    k: int
    model: str = "ic"
    rounds: int = 1
    include: np.ndarray = field(default_factory=no_elements)  # vertices that are seeds in every round
    exclude: np.ndarray = field(default_factory=no_elements)  # vertices that are seeds in none
    values: np.ndarray | None = None  # float64: what reaching each vertex is worth; None is 1 each
    limits: tuple[Limit, ...] = ()  # on the seeds, besides k

    @property
    def elements(self) -> int:
        return self.n * self.rounds

    @property
    def picks(self) -> int:
        return self.k * self.rounds

    @cached_property
    def total_value(self) -> float:
        return float(self.n if self.values is None else self.values.sum())

    @cached_property
    def included(self) -> np.ndarray:
        return self._in_every_round(self.include)

    @cached_property
    def excluded(self) -> np.ndarray:
        return self._in_every_round(self.exclude)

    def room(self, chosen: np.ndarray) -> Room:
        """What may still be added to these elements."""
        limits = (Limit(np.array([float(self.k)])), *self.limits)
        return Room.whole(self.n, self.rounds, limits, self.excluded).after(chosen)

    def filled(self, chosen: np.ndarray) -> np.ndarray:
        """`chosen`, then the lowest-numbered allowed elements until every round has its k."""
        pieces = [chosen]
        for round_, room in enumerate(self.room(chosen).by_round):
            if room:
                lowest = round_ * self.n + np.arange(min(self.n, self.k + len(self.exclude)))
                pieces.append(lowest[~np.isin(lowest, np.concatenate([chosen, self.excluded]))][:room])
        return np.concatenate(pieces)

    def assured_spread(self) -> float:
        """A floor under the best spread: what the most valuable allowed seeds are worth themselves."""
        if self.values is None:
            return float(self.k)
        others = np.delete(self.values, np.concatenate([self.include, self.exclude]))
        best = np.sort(others)[::-1][: self.k - len(self.include)]
        return float(self.values[self.include].sum() + best.sum())

    def _in_every_round(self, vertices: np.ndarray) -> np.ndarray:
        return (vertices + self.n * np.arange(self.rounds)[:, None]).ravel()
