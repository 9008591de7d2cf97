"""A *base* is the number of samples that count for one element, and are not stored."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from imnb._campaign.campaign import no_elements
from imnb._runtime.arrays import places_of
from imnb._sampling.stream import Stream

_GOLDEN = 2654435769  # out of 2³²
_LARGEST = 2**30  # so that a base and a count of stored samples fit 32 bits together


@dataclass(frozen=True, eq=False)
class Bases:
    """Every element has its lone samples, if the stream skips those. A few `holders` have `held` more."""

    stream: Stream
    size: int  # of the pool; 0 leaves out the lone samples
    elements: int
    holders: np.ndarray = field(default_factory=no_elements)
    held: np.ndarray = field(default_factory=no_elements)

    @cached_property
    def largest_lone(self) -> int:
        """No other than a holder has a larger base."""
        return int(min(np.ceil(self.size * self.stream.largest_lone_share), _LARGEST))

    def lone(self, elements: np.ndarray) -> np.ndarray:
        """The expected number, with no rounding."""
        return self.size * self.stream.lone_shares(elements)

    def of(self, elements: np.ndarray) -> np.ndarray:
        """Whole numbers. Each element rounds up from a point of its own, so that rounding favours no kind."""
        bases = np.zeros(len(elements), np.int64)
        if self.largest_lone:
            bases += (self.lone(elements) + (elements * _GOLDEN & 2**32 - 1) / 2**32).astype(np.int64)
        if len(self.holders):
            places = places_of(elements, self.holders)
            bases += self.held[places] * (self.holders[places] == elements)
        return np.minimum(bases, _LARGEST)

    @cached_property
    def of_all(self) -> np.ndarray:
        return self.of(np.arange(self.elements)).astype(np.int32)
