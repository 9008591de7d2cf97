"""The job behind `ranking`. A vertex reaches itself, and the root of every other sample that holds it."""

import math
from typing import NamedTuple

import numpy as np

from imnb._graph.network import Network
from imnb._jobs.questions import Question, runs_for
from imnb._proof.concentration import wilson
from imnb._proof.scoring import size_for_share
from imnb._runtime.communicator import own_numbers
from imnb._runtime.jit import kernel
from imnb._runtime.site import Site
from imnb._sampling.cpu.slab import ELEMENT, LAST
from imnb._sampling.pool import work_of
from imnb._sampling.pull import outgoing_weights
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

LEADERS = 100  # the vertices that `precision` is about
USUAL_PRECISION = 0.02
_FIRST_SAMPLES = 64
_MOST_GROWTH = 8
_MARGIN = 1.03  # on a forecast of the samples, so that one more step seldom follows
_WORK_AT_ONCE = 2**23  # on a rank; its samples are held until they are counted
_LEAST_WORK = 2**22  # it is hardly felt, and sharpens the vertices below the leaders
# At the usual precision. Where the leaders reach next to nothing, no affordable work would do.
_MOST_WORK = 2**27
_MOST_WORK_PER_EDGE = 1000
# By hits: the mean at which so many or more have a chance of 5%.
_LOWEST_MEANS = {1: 0.0512, 2: 0.355, 3: 0.817}


class Ranked(NamedTuple):
    spreads: np.ndarray  # by vertex: its spread, and the ends of the 95% interval
    is_precise: bool
    notes: list[str]


def rank_vertices(network: Network, site: Site, question: Question, precision: float) -> Ranked:
    with runs_for(network, site, [question]) as [run]:
        campaign = run.campaign
        own = campaign.own_values(np.arange(network.n)) / campaign.total_value
        spreads_on = (outgoing_weights(network) > 0) & (campaign.steps > 0)
        hits, size, is_precise = _sampled(run, own, spreads_on, precision)
    counts, kinds = np.unique(hits, return_inverse=True)
    sampled = np.array([(count / size, *interval_of_hits(count, size)) for count in counts.tolist()])[kinds]
    shares = np.minimum(own[:, None] + sampled * spreads_on[:, None], 1)
    return Ranked(shares * campaign.total_value, is_precise, campaign.model.notes(network))


def interval_of_hits(hits: int, size: int) -> tuple[float, float]:
    """Most of a large graph may be hit next to never, and there Wilson's misses up to one time in six."""
    low, high = wilson(hits, size)
    return min(low, _LOWEST_MEANS.get(hits, hits) / size), high


def _sampled(
    run: Run, own: np.ndarray, spreads_on: np.ndarray, precision: float
) -> tuple[np.ndarray, int, bool]:
    """Each vertex's hits, the number of samples, and whether those are enough for the leaders."""
    stream = Stream.of(run, "ranking", skip_lone=True)
    usual_most = max(_MOST_WORK, _MOST_WORK_PER_EDGE * (run.network.n + run.network.m))
    most_work = usual_most * max((USUAL_PRECISION / precision) ** 2, 1)
    own_hits = np.zeros(len(own), np.int64)
    size = work = 0
    wanted = goal = _FIRST_SAMPLES
    while True:
        while size < wanted:
            run.control.report("sampling", size, goal)
            at_once = math.ceil(_WORK_AT_ONCE * run.comm.size * size / work) if size else wanted
            stop = min(wanted, size + at_once)
            visits, repeats = run.comm.sum(_draw(run, stream, range(size, stop), own_hits)).tolist()
            work += work_of(visits, repeats, stop - size)
            size = stop
        hits = run.comm.sum(own_hits.copy())
        needed = _size_for_leaders(hits / size, own, spreads_on, precision)
        goal = int(min(max(_MARGIN * needed, _LEAST_WORK * size / work), most_work * size / work))
        if size >= goal / _MARGIN:
            return hits, size, size >= needed / _MARGIN
        wanted = min(goal, _MOST_GROWTH * size)


def _draw(run: Run, stream: Stream, numbers: range, hits: np.ndarray) -> np.ndarray:
    """Add this rank's hits. Returns its visits and repeats."""
    store = stream.sampler.store(stream.key, run.memory)
    drawn = store.extend(own_numbers(run.comm, numbers.start, numbers.stop), np.empty(0, np.int64))
    for members in store.slabs():
        _count_past_roots(members, hits)
    return np.array([drawn.visits, drawn.repeats], np.int64)


def _size_for_leaders(
    sampled: np.ndarray, own: np.ndarray, spreads_on: np.ndarray, precision: float
) -> float:
    shares = own + sampled
    leaders = np.argpartition(-shares, min(LEADERS, len(shares)) - 1)[:LEADERS]
    leaders = leaders[spreads_on[leaders] & (shares[leaders] > 0)]
    return max((size_for_share(sampled[leader], precision, own[leader]) for leader in leaders), default=0)


@kernel
def _count_past_roots(members: np.ndarray, hits: np.ndarray) -> None:
    """A sample's first member is its root."""
    for at in range(1, len(members)):
        hits[members[at] & ELEMENT] += members[at - 1] < LAST
