"""An endless, numbered sequence of samples. A sample is the same whichever rank or thread draws it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._models.model import InEdges
from imnb._runtime.communicator import Communicator, own_numbers
from imnb._sampling.interface import Sampler
from imnb._sampling.run import Run


@dataclass(frozen=True)
class Stream:
    """Streams of different purposes are independent.

    A *lone* sample ends at its root before any edge is tried. The chance of that is known, so a stream may
    skip those, and give their exact share instead. They keep their numbers, and meet nothing.
    """

    key: np.uint64
    sampler: Sampler
    comm: Communicator
    _edges: InEdges
    _campaign: Campaign

    @classmethod
    def of(cls, run: Run, purpose: str, *, skip_lone: bool = False) -> Self:
        sampler = run.sampler().skipping_lone() if skip_lone else run.sampler()
        return cls(
            run.stream(purpose), sampler, run.comm, run.campaign.model.in_edges(run.network), run.campaign
        )

    def hits(self, numbers: range, order: np.ndarray, stop_below: int | None = None) -> np.ndarray:
        """`Sampler.hits` over all ranks. By default a sample ends at any seed, so only the total counts."""
        own = own_numbers(self.comm, numbers.start, numbers.stop)
        stop_below = len(order) if stop_below is None else stop_below
        return self.comm.sum(self.sampler.hits(self.key, own, order, stop_below))

    def lone_shares(self, elements: np.ndarray) -> np.ndarray:
        """For each element, the share of all samples that are skipped and would hold just it."""
        if not self.sampler.skips_lone:
            return np.zeros(len(elements))
        campaign = self._campaign
        chances = campaign.model.lone_chances(self._edges, elements)
        return chances * campaign.own_values(elements) / campaign.total_value

    @property
    def largest_lone_share(self) -> float:
        """Or more."""
        campaign = self._campaign
        return campaign.largest_value / campaign.total_value if self.sampler.skips_lone else 0.0
