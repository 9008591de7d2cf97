"""Greedy hill climbing on fixed live-edge worlds (Kempe, Kleinberg and Tardos, 2003), and its lazy form, CELF
(Leskovec et al., 2007). Gains are whole numbers, so both pick the same seeds on any ranks and threads."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from imnb._algorithms.sample_sizes import SampleSizes
from imnb._forward.edges import edges_within
from imnb._forward.worlds import Worlds, bytes_for_worlds
from imnb._runtime.communicator import Communicator, own_numbers
from imnb._sampling.memory import require_memory
from imnb._sampling.run import Run

_VALUE_BITS = 32


class Pick(NamedTuple):
    gain: int
    vertex: int


def choose(run: Run) -> np.ndarray:
    campaign = run.campaign
    worlds = new_worlds(run, own_numbers(run.comm, 0, run.settings.simulations))
    climb = eagerly if run.settings.algorithm == "ghc" else lazily
    picks = first_picks(run, climb(worlds, run.comm, campaign.include, campaign.exclude))
    return np.array([pick.vertex for pick in picks], np.int64)


def guarantee(run: Run) -> float:
    """1 − 1/e − ε. IMM's proof needs only independent draws from [0, 1], such as a world's share."""
    sizes = SampleSizes.of(run.campaign, 1.0, run.settings.failure)
    epsilon = math.sqrt(sizes.final_hits / (run.settings.simulations * sizes.least_share))
    return max(0.0, sizes.ratio - epsilon) if sizes.assured else 0.0


def new_worlds(run: Run, numbers: range, part_of: np.ndarray | None = None) -> Worlds:
    """These worlds of the whole network, or of the parts that `edges_within` keeps."""
    network = run.network
    values = _whole_values(run)
    threads = run.workers.count
    kept = slice(None) if part_of is None else part_of >= 0
    values = values[kept]
    most_edges = int(np.diff(network.offsets)[kept].sum())
    need = bytes_for_worlds(len(values), most_edges, len(numbers), threads)
    cure = "fewer simulations" if len(values) * len(numbers) > need else "fewer threads" * (threads > 1)
    require_memory(need, run.memory, f"{len(numbers):,} live-edge worlds", cure)
    outward, inward = (
        edges_within(network, run.campaign.model, part_of, inward=way) for way in (False, True)
    )
    return Worlds(outward, inward, values, run.stream("worlds"), numbers, run.workers)


def first_picks(run: Run, picks: Iterator[Pick]) -> list[Pick]:
    """As many as the campaign has room for, or fewer if no vertex adds anything."""
    wanted = run.campaign.k - len(run.campaign.include)
    taken = []
    for pick in itertools.islice(picks, wanted):
        taken.append(pick)
        run.control.report("hill climbing", len(taken), wanted)
    return taken


def eagerly(worlds: Worlds, comm: Communicator, include: np.ndarray, exclude: np.ndarray) -> Iterator[Pick]:
    """Know every vertex's gain at every step."""
    gains = _first_gains(worlds, comm, include, exclude)[0]
    while gains[best := int(gains.argmax())] > 0:
        yield Pick(int(gains[best]), best)
        gains -= comm.sum(worlds.plant_and_count_losses(best))


def lazily(worlds: Worlds, comm: Communicator, include: np.ndarray, exclude: np.ndarray) -> Iterator[Pick]:
    """Gains only fall, so measure the largest old ones again until the best is a fresh one.

    A seed in a giant component makes nearly all gains stale. So once single measurements have cost as much
    as the last pass over all vertices, another such pass takes their place.
    """
    gains, budget = _first_gains(worlds, comm, include, exclude)
    fresh = np.ones(len(gains), bool)
    spent = 0
    measured = 0
    while gains[best := int(gains.argmax())] > 0:
        if fresh[best]:
            yield Pick(int(gains[best]), best)
            worlds.plant(best)
            gains[best] = 0
            fresh[:] = False
            spent = 0
            measured = 0
        elif spent < budget:
            batch = _best_stale(gains, fresh, 1 + min(measured, measured * (budget - spent) // max(spent, 1)))
            gains[batch], work = _summed(comm, worlds.gains_of(batch), worlds.work)
            fresh[batch] = True
            spent += work
            measured += len(batch)
        else:
            exact, budget = _summed(comm, worlds.all_gains(), worlds.work)
            gains = np.minimum(gains, exact)
            fresh[:] = True


def _first_gains(
    worlds: Worlds, comm: Communicator, include: np.ndarray, exclude: np.ndarray
) -> tuple[np.ndarray, int]:
    for seed in include.tolist():
        worlds.plant(seed)
    gains, work = _summed(comm, worlds.all_gains("measuring the worlds"), worlds.work)
    gains[exclude] = 0
    return gains, work


def _summed(comm: Communicator, gains: np.ndarray, work: int) -> tuple[np.ndarray, int]:
    """Both travel in one all-reduce, so that the ranks also agree on the work."""
    totals = comm.sum(np.append(gains, work))
    return totals[:-1], int(totals[-1])


def _best_stale(gains: np.ndarray, fresh: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` of the vertices that might still beat the best fresh one, largest gains first."""
    rivals = np.flatnonzero(~fresh & (gains >= gains.max(where=fresh, initial=1)))
    if len(rivals) > most:
        rivals = rivals[gains[rivals] >= np.partition(gains[rivals], -most)[-most]]
    return rivals[np.argsort(-gains[rivals], kind="stable")[:most]]


def _whole_values(run: Run) -> np.ndarray:
    """The audience's values as whole numbers in proportion, small enough that no sum overflows."""
    n = run.campaign.n
    values = run.campaign.values
    if values is None:
        return np.ones(n, np.int64)
    largest = 2 ** max(0, min(_VALUE_BITS, 62 - (n * run.settings.simulations).bit_length()))
    if values.max() > largest or (values % 1).any():
        values = np.ceil(values / values.max() * largest)
    return values.astype(np.int64)
