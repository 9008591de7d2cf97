"""Everything that one rank works with while it answers one question."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.communicator import Communicator
from imnb._runtime.control import Control
from imnb._runtime.streams import stream_key
from imnb._runtime.workers import Workers
from imnb._sampling.interface import Sampler
from imnb._settings.options import Settings


@dataclass(frozen=True)
class Findings:
    """What a run has to tell besides its seeds. A detail is JSON-safe, or a function that makes it later."""

    notes: list[str] = field(default_factory=list)
    history: list[dict[str, Any]] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """It never changes. A step that asks another question makes another run, which shares the findings."""

    network: Network
    campaign: Campaign
    settings: Settings
    comm: Communicator
    workers: Workers
    memory: int  # bytes that this rank may add
    sampler: Callable[[], Sampler]  # made at the first call, and the same for all questions of a job
    findings: Findings = field(default_factory=Findings)

    @property
    def control(self) -> Control:
        return self.workers.control

    def asking(self, campaign: Campaign) -> Self:
        """With other limits on the seeds. Its samples are the same, so it can use the same pools."""
        return replace(self, campaign=campaign)

    def for_audience(self, values: np.ndarray) -> Self:
        """With these values, and no groups. It needs pools of its own."""
        campaign = replace(self.campaign, values=values, fair=None)
        sampler = self.sampler().for_audience(values)
        return replace(self, campaign=campaign, sampler=lambda: sampler)

    def without_uptake(self) -> Self:
        """As if every seed took part. It needs pools of its own."""
        sampler = self.sampler().without_uptake()
        return replace(self, campaign=replace(self.campaign, uptake=None), sampler=lambda: sampler)

    def for_group(self, group: int) -> Self:
        return self.for_audience(self.campaign.mixture(np.eye(len(self.campaign.group_values))[group]))

    def risking(self, part: float) -> Self:
        """For one of several claims, which may fail with this part of `failure`."""
        return replace(self, settings=replace(self.settings, failure=part * self.settings.failure))

    def stream(self, purpose: str) -> np.uint64:
        return stream_key(self.settings.seed, purpose)

    def agreed(self, number: int) -> int:
        """Rank 0's number, for decisions that rest on what only one rank knows."""
        return self.total(0 if self.comm.rank else number)

    def total(self, number: int) -> int:
        """The sum of every rank's number."""
        return int(self.comm.sum(np.array([number], np.int64))[0])
