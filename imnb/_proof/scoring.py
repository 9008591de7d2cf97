"""The spread of seeds, and of each prefix of them, on fresh samples."""

import math
from dataclasses import dataclass

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._proof.concentration import Z_95, confidence, share_at_least, wilson
from imnb._proof.guide import Guide
from imnb._proof.rows import CandidateSamples
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank

_LEAST_SPLIT, _SPLIT_PILOT = 128, 32
_PILOT_HITS = 2000
_MOST_PRECISE_WORK = 2**30  # for each rank: some seconds


@dataclass(frozen=True)
class Score:
    """Shares reached by each prefix of the seeds, their 95% intervals, and a proved floor for the whole."""

    shares: np.ndarray
    intervals: list[tuple[float, float]]
    lower: float
    samples: int
    stored_hits: np.ndarray  # the pool's stored samples, by the earliest seed that they meet
    cut_hits: int  # how many of the samples that the pool cut short the seeds meet


@phase("certificate")
def score(fresh: Pool, order: np.ndarray, guide: Guide, size: int, split_work: float) -> Score:
    """Score on the pool, and on further samples of its stream, which are not kept, up to `size`.

    A sample that stops at a seed leaves open which came first. That is told by samples that stop only at the
    very first seed, of which there are as many as visit about `split_work` vertices.
    """
    rank, stops, everyone = fresh.rank, fresh.stops, len(order)
    rank.control.report("scoring the seeds")
    stored_hits = CandidateSamples(fresh, order, everyone).hits
    if set(order[: len(stops)].tolist()) == set(stops.tolist()):
        hits, unsplit = stored_hits.astype(float), len(stops)
        hits[0] += fresh.dropped
    else:
        hits, unsplit = rank.score(fresh.purpose, fresh.size, order, everyone).astype(float), everyone
    cut_hits = int(hits.sum() - stored_hits.sum())
    work = max(split_work, guide.work / 16, rank.sampler().free_work)
    sample_work = guide.whole_sample_work
    if guide.sentinels and order[0] == guide.stops[0]:
        work, sample_work = max(work, guide.work / 8), _work_to_first_seed(rank, guide)
    split_size = min(max(_LEAST_SPLIT, int(work / sample_work)), size)
    placed = max(fresh.size, split_size)
    if placed > fresh.size:
        hits += rank.score(fresh.purpose, placed, order, 1, start=fresh.size)
    total, sizes = round(hits.sum()), np.append(np.full(everyone - 1, placed), size)
    if size > placed:
        total += int(rank.score(fresh.purpose, size, order, everyone, start=placed).sum())
    if unsplit > 1:
        split = rank.score("split", split_size, order[:unsplit], 1).astype(float)
        split[0] += not split.any()
        hits[:unsplit], sizes[: unsplit - 1] = hits[:unsplit].sum() * split / split.sum(), split_size
    hits[0] += not hits.any()
    shares = np.minimum(np.cumsum(hits) / hits.sum() * total / size, 1.0)
    intervals = [wilson(share * n, n) for share, n in zip(shares.tolist(), sizes.tolist(), strict=True)]
    lower = share_at_least(total, size, confidence(rank.settings.failure))
    return Score(shares, intervals, max(lower, own_share(rank.campaign, order)), size, stored_hits, cut_hits)


def _work_to_first_seed(rank: Rank, guide: Guide) -> float:
    """Of a sample that stops there alone. Giant ones may be long in meeting it."""
    cut_work = guide.work / guide.samples
    if len(guide.stops) == 1:
        return 2 * cut_work
    pilot = Pool(rank, guide.stops[:1], "split pilot")
    pilot.grow(_SPLIT_PILOT)
    return max(2 * cut_work, pilot.latest_sample_work)


def size_for_share(share: float, precision: float) -> float:
    """The samples that make the interval's half-width `precision` times the share."""
    # The second term is what Wilson's interval keeps when every sample is a hit.
    return Z_95**2 * ((1 - share) / precision**2 + 1 / precision) / share if share else math.inf


@phase("certificate")
def size_for_precision(rank: Rank, guide: Guide, order: np.ndarray, precision: float) -> int:
    """From a pilot, the samples that `precision` takes, or as many as are affordable."""
    # Seeds that are met often cut most samples short, so they are affordable however large those are.
    affordable = int(max(_MOST_PRECISE_WORK / (4 + guide.whole_sample_work), size_for_share(0.05, precision)))
    size = wanted = math.ceil(min(_PILOT_HITS, 0.2 / precision**2 + 100))
    while True:
        hits = int(rank.score("pilot", size, order, len(order)).sum())
        low, high = wilson(hits, size, z=3.5)
        if size_for_share(high, precision) > affordable:
            return affordable
        if hits >= wanted or size >= affordable:
            return math.ceil(min(1.03 * size_for_share(low, precision), affordable))
        size = int(size * min(8, 1.2 * wanted / max(hits, 1)))


def own_share(campaign: Campaign, order: np.ndarray) -> float:
    """What the seeds are worth themselves, which they reach for certain."""
    vertices = np.unique(order % campaign.n)
    worth = len(vertices) if campaign.values is None else campaign.values[vertices].sum()
    return float(worth / campaign.total_value)
