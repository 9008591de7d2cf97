"""The sampler for processors: a drawer for each thread."""

import contextlib
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._models.model import Model
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.drawer import Drawer, draw_on_threads, watch_for
from imnb._sampling.cpu.kernel import Recipe
from imnb._sampling.cpu.store import CpuStore
from imnb._sampling.interface import Drawn, NewSampler, roots_for

_spares: weakref.WeakKeyDictionary[Network, dict[tuple[Model, int], list[Drawer]]] = (
    weakref.WeakKeyDictionary()
)


def spare_drawers(network: Network, campaign: Campaign) -> list[Drawer]:
    """Those of the last job, if it was on this graph and model. Any others are let go.

    Making a drawer takes as long on 512 hosts as on one, and as long as a quick run's sampling.
    """
    kind = campaign.model, campaign.rounds
    spares = _spares.get(network, {}).get(kind, [])
    _spares.clear()
    _spares[network] = {kind: spares}
    return spares


@contextlib.contextmanager
def on_cpu(spares: list[Drawer]) -> Iterator[NewSampler]:
    """Samplers take their drawers from `spares`, and leave them there at the end."""
    taken: list[Drawer] = []

    def new_sampler(network: Network, campaign: Campaign, workers: Workers) -> CpuSampler:
        with contextlib.suppress(IndexError):  # one at a time, as a run on another thread may take some too
            while len(taken) < workers.count:
                taken.append(spares.pop(0))
        sampler = CpuSampler.of(network, campaign, workers, taken)
        taken[:] = sampler.drawers
        return sampler

    yield new_sampler
    for drawer in taken:
        drawer.rest()
    if taken:
        spares[:] = taken


@dataclass(frozen=True)
class CpuSampler:
    recipe: Recipe
    drawers: list[Drawer]
    workers: Workers
    elements: int

    free_work = 2**16

    @classmethod
    def of(
        cls, network: Network, campaign: Campaign, workers: Workers, spares: Sequence[Drawer] = ()
    ) -> Self:
        edges = campaign.model.in_edges(network)
        uptake = np.empty(0) if campaign.uptake is None else np.array(campaign.uptake)
        recipe = Recipe(edges, roots_for(campaign.values), campaign.rounds, campaign.steps, uptake, False)
        drawers = [*spares, *(Drawer(edges, campaign.rounds) for _ in range(workers.count - len(spares)))]
        return cls(recipe, drawers, workers, campaign.elements)

    @property
    def skips_lone(self) -> bool:
        return self.recipe.skips_lone

    def skipping_lone(self) -> Self:
        """Over several rounds a root is several elements, so no sample is lone."""
        return replace(self, recipe=self.recipe._replace(skips_lone=self.recipe.rounds == 1))

    def for_audience(self, values: np.ndarray) -> Self:
        return replace(self, recipe=self.recipe._replace(roots=roots_for(values)))

    def without_uptake(self) -> Self:
        return replace(self, recipe=self.recipe._replace(uptake=np.empty(0)))

    def store(self, stream: np.uint64, memory: int) -> CpuStore:
        return CpuStore(self.recipe, self.drawers, self.workers, self.elements, stream, memory)

    def hits(self, stream: np.uint64, numbers: range, order: np.ndarray, stop_below: int) -> np.ndarray:
        watch = watch_for(order, stop_below)

        def count_chunk(worker: int, chunk: range) -> Drawn:
            drawer = self.drawers[worker]
            return drawer.draw(self.workers, self.recipe, stream, chunk, watch, lambda: drawer.nowhere)

        return draw_on_threads(self.workers, numbers, count_chunk).hits
