"""A log as the kernels see it, and its division into parts to fit on and parts to score on."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

ROUNDING = 1 + 1e-9  # widens a window, since 0.4 − 0.3 must pass for a delay of 0.1
_FEWEST_CASCADES = 10  # with fewer, vertices are set aside instead


class Cascades(NamedTuple):
    """The acts of cascade c are at `starts[c]:starts[c + 1]`, each vertex at most once."""

    starts: np.ndarray  # int64
    vertices: np.ndarray  # int64
    times: np.ndarray  # float64
    window: float  # the longest delay that counts as influence; finite, so that "never" is always later

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.starts)


@dataclass(frozen=True)
class Part:
    """What some vertices did in some cascades. Every act in those cascades can expose them."""

    cascades: np.ndarray
    vertices: np.ndarray
    by_cascade: bool  # whether it is divided by cascade or by vertex

    @classmethod
    def whole(cls, log: Cascades, n: int, seed: int) -> Self:
        """In random order, but cascades by size, so that every k-th of them is a stratified sample."""
        random = np.random.default_rng(seed)
        sizes = log.sizes
        cascades = np.lexsort((random.random(len(sizes)), sizes))
        return cls(cascades, random.permutation(n), int((sizes > 1).sum()) >= _FEWEST_CASCADES)

    @property
    def units(self) -> np.ndarray:
        return self.cascades if self.by_cascade else self.vertices

    def split(self, share: float, phase: float) -> tuple[Self, Self]:
        """The rest, and an evenly spaced share. Phases in [0, 1) that are `share` apart do not overlap."""
        places = np.arange(len(self.units))
        aside = (places * share + phase) % 1 < share
        if not aside.any() or aside.all():
            aside = (places == int(phase * len(places))) ^ aside.all()
        return self._of(self.units[~aside]), self._of(self.units[aside])

    def joined(self, other: "Part") -> Self:
        return self._of(np.concatenate([self.units, other.units]))

    def _of(self, units: np.ndarray) -> Self:
        return replace(self, cascades=units) if self.by_cascade else replace(self, vertices=units)
