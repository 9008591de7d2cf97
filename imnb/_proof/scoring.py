"""The spread of seeds, and of each prefix of them, on fresh samples.

A prefix's share of the audience has three parts: its lone samples, which are exact; the stored samples that
it meets; and the cut samples that it would have met, which are judged from some that are followed up.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from imnb._cover.problem import summed
from imnb._proof.concentration import Z_95, confidence, share_at_least, share_at_most, wilson
from imnb._proof.guide import Guide
from imnb._runtime.arrays import is_among
from imnb._runtime.clock import phase
from imnb._sampling.cpu.slab import count_by_earliest, scan_buffer
from imnb._sampling.cpu.wanted import Wanted
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

_LEAST_SPLIT = 128  # samples that tell which seed comes first in the cut ones; more make the gains more exact
_LEAST_SPLIT_CUTS = 16
_PILOT_HITS = 2000
_MOST_PRECISE_WORK = 2**30  # some seconds
_PILOT_Z = 3.5  # so that the pilot seldom asks for too few samples


class Followed(NamedTuple):
    """Of a pool's first `samples`, how many were cut and would not have met the seeds."""

    samples: int
    missed: int


@dataclass(frozen=True)
class Score:
    """The shares that each prefix reaches, their 95% intervals, and a proved floor for the whole."""

    shares: np.ndarray
    intervals: np.ndarray
    lower: float
    samples: int


def stored_hits(run: Run, pool: Pool, order: np.ndarray) -> np.ndarray:
    """The stored samples by the earliest of these seeds that they hold."""
    wanted = Wanted.of(order, pool.elements)

    def count(members: np.ndarray, hits: np.ndarray) -> None:
        count_by_earliest(members, wanted, hits, scan_buffer())

    return summed(run, pool.store.slabs(), pool.store.members, count, len(order) + 1)[:-1]


def follow_up(pool: Pool, order: np.ndarray, samples: int) -> Followed:
    """Draw the same samples twice: to the seeds or the stops, and to the seeds alone."""
    either = np.union1d(order, pool.stops.elements)
    if len(either) == len(order):
        return Followed(pool.size, 0)
    numbers = range(min(samples, pool.size))
    return Followed(
        len(numbers), int(pool.stream.hits(numbers, either).sum() - pool.stream.hits(numbers, order).sum())
    )


def score(
    run: Run, pool: Pool, order: np.ndarray, hits: np.ndarray, followed: Followed, split_work: float
) -> Score:
    """`hits` are the `stored_hits`. Telling which seed comes first in the cut samples takes `split_work`."""
    lone = pool.stream.lone_shares(order).cumsum()
    missed = followed.missed / followed.samples
    cut_and_met = max(pool.cut / pool.size - missed, 0)
    parts, part_intervals = (
        _parts_of_cut(run, pool, order, split_work) if cut_and_met else _all_at_once(order)
    )
    sampled = hits.cumsum() / pool.size + cut_and_met * parts
    # The errors of the pool, of the parts and of the follow-up are independent.
    ends = np.array([wilson(share * pool.size, pool.size) for share in sampled.tolist()])
    margins = np.hypot(ends - sampled[:, None], cut_and_met * (part_intervals - parts[:, None]))
    if followed.samples < pool.size:
        margins = np.hypot(margins, np.array(wilson(followed.missed, followed.samples))[::-1] - missed)
    lower = lone[-1] + _sampled_at_least(run, pool, int(hits.sum()), followed)
    shares = lone + sampled
    return _within_reason(run, order, Score(shares, shares[:, None] + margins * (-1, 1), lower, pool.size))


@phase("certificate")
def stream_hits(run: Run, pool: Pool, order: np.ndarray, size: int) -> int:
    """How many of the first `size` samples of the pool's stream the seeds meet."""
    if size < pool.size or not is_among(pool.stops.elements, order).all():
        return int(pool.stream.hits(range(size), order).sum())
    further = pool.stream.hits(range(pool.size, size), order).sum() if size > pool.size else 0
    return int(pool.cut + stored_hits(run, pool, order).sum() + further)


def sharpened(run: Run, stream: Stream, order: np.ndarray, rough: Score, hits: int, size: int) -> Score:
    """With the whole spread taken from these hits among the stream's first `size` samples."""
    lone = stream.lone_shares(order).cumsum()
    sampled = np.maximum(rough.shares - lone, 0)
    shares = lone + sampled * (hits / size / sampled[-1] if sampled[-1] else 0)
    shares[-1] = lone[-1] + hits / size
    # The error of the whole may lie in other seeds than a prefix's, so its interval is only widened.
    low, high = rough.intervals.T
    intervals = np.column_stack([np.minimum(low, shares), np.maximum(high, shares)])
    intervals[-1] = lone[-1] + np.array(wilson(hits, size))
    return _within_reason(run, order, replace(rough, shares=shares, intervals=intervals, samples=size))


def size_for_share(sampled: float, precision: float, lone: float = 0) -> float:
    """The samples that make the interval's half-width `precision` times the share, `sampled + lone`."""
    half_width = precision * (sampled + lone)
    if not half_width:
        return math.inf
    # The second term is what Wilson's interval keeps when every sample is a hit, or none is.
    return Z_95**2 * (sampled * (1 - sampled) / half_width**2 + 1 / half_width)


@phase("certificate")
def size_for_precision(run: Run, guide: Guide, order: np.ndarray, precision: float) -> int:
    """From a pilot, the samples that `precision` takes, or as many as are affordable."""
    stream = Stream.of(run, "pilot", skip_lone=True)
    lone = float(stream.lone_shares(order).sum())
    # Seeds that are met often cut most samples short, so they are affordable however large those are.
    often_met = min(size_for_share(0.05, precision), _MOST_PRECISE_WORK / 4)
    affordable = int(max(_MOST_PRECISE_WORK / (4 + guide.pool.whole_sample_work), often_met))
    wanted_hits = math.ceil(min(_PILOT_HITS, 0.2 / precision**2 + 100))
    size = wanted_hits
    while True:
        hits = int(stream.hits(range(size), order).sum())
        likely = np.linspace(*wilson(hits, size, z=_PILOT_Z), 5).tolist()
        sizes = [size_for_share(share, precision, lone) for share in likely]
        if min(sizes) > affordable:
            return affordable
        if hits >= wanted_hits or size >= min(affordable, max(sizes) / 8):
            return math.ceil(min(1.03 * max(sizes), affordable))
        size = int(size * min(8, 1.2 * wanted_hits / max(hits, 1)))


def _all_at_once(order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.ones(len(order)), np.ones((len(order), 2))


def _parts_of_cut(run: Run, pool: Pool, order: np.ndarray, work: float) -> tuple[np.ndarray, np.ndarray]:
    """Of the cut samples that the seeds meet, the part that each prefix does, and that part's 95% interval.

    Some samples are drawn twice: to the stops, and to the first seed. The whole ones meet the same in both.
    """
    stops = pool.stops.elements
    is_stop = is_among(order, stops)
    # From its last stop on, an order that has them all meets every cut sample.
    unsettled = int(np.flatnonzero(is_stop)[-1]) if is_stop.sum() == len(stops) else len(order) - 1
    parts, intervals = _all_at_once(order)
    if not unsettled:
        return parts, intervals
    affordable = int(max(work, run.sampler().free_work) / pool.whole_sample_work)
    numbers = range(min(max(affordable, _LEAST_SPLIT, _LEAST_SPLIT_CUTS * pool.size // pool.cut), pool.size))
    hits = pool.stream.hits(numbers, order, 1)
    hits[~is_stop] -= pool.stream.hits(numbers, np.concatenate([stops, order[~is_stop]]), len(stops))[
        len(stops) :
    ]
    firsts = hits.cumsum()
    if not firsts[-1]:
        intervals[:unsettled, 0] = 0
        return parts, intervals
    parts = firsts / firsts[-1]
    for place in range(unsettled):
        intervals[place] = parts[place] if len(numbers) == pool.size else wilson(firsts[place], firsts[-1])
    return parts, intervals


def _sampled_at_least(run: Run, pool: Pool, hits: int, followed: Followed) -> float:
    if followed.samples == pool.size:
        return share_at_least(hits + pool.cut - followed.missed, pool.size, confidence(run.settings.failure))
    each = confidence(run.settings.failure, tries=2)
    missed = share_at_most(followed.missed, followed.samples, each)
    return max(share_at_least(hits + pool.cut, pool.size, each) - missed, 0.0)


def _within_reason(run: Run, order: np.ndarray, estimate: Score) -> Score:
    """No prefix reaches less than its seeds are worth themselves, nor more than everybody."""
    own = np.minimum(run.campaign.own_gains(order).cumsum() / run.campaign.total_value, 1)
    shares = np.clip(estimate.shares, own, 1)
    intervals = np.clip(estimate.intervals, own[:, None], 1)
    return Score(shares, intervals, max(estimate.lower, float(own[-1])), estimate.samples)
