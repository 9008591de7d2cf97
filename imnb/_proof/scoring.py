"""Measuring seeds on samples that played no part in choosing them."""

import math
from dataclasses import dataclass

import numpy as np

from imnb._proof.concentration import Z_95, confidence, share_at_least, wilson
from imnb._runtime.clock import phase
from imnb._sampling.interface import Store
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank

_FREE_WORK = 2**16  # vertices visited: about a millisecond
_LEAST_SAMPLES = 1024
_LEAST_SPLIT = 128
_PILOT_HITS = 2000
_MOST_KEPT_MEMBERS = 2**24  # on a rank
_MOST_PRECISE_WORK = 2**30  # for each rank: some seconds


@dataclass(frozen=True)
class Score:
    """Shares reached by each prefix of the seeds, their 95% intervals, and a proved floor for the whole."""

    shares: np.ndarray
    intervals: list[tuple[float, float]]
    lower: float
    samples: int


class KeptSamples:
    """The scoring stream, drawn once and kept while that is cheap. The counts are those of `Rank.score`."""

    def __init__(self) -> None:
        self._store: Store | None = None

    def hits(self, pool: Pool, order: np.ndarray, size: int, stop_below: int) -> np.ndarray:
        rank = pool.rank
        if stop_below > 1 or not self._are_kept(pool, size):
            return rank.score("scoring", size, order, stop_below)
        assert self._store is not None
        lists = self._store.marginals().lists(order, 0)
        earliest = np.full(self._store.stored, len(order), np.int32)
        for place in reversed(range(len(order))):
            earliest[lists.of(place)] = place
        return rank.comm.sum(np.bincount(earliest, minlength=len(order) + 1)[:-1])

    def _are_kept(self, pool: Pool, size: int) -> bool:
        rank, numbers = pool.rank, pool.rank.share_of(0, size)
        # Stops hide how large whole samples are.
        if self._store is None and not len(pool.stops) and rank.settings.device == "cpu":
            members = len(numbers) * pool.whole_sample_work
            if members <= min(_MOST_KEPT_MEMBERS, rank.memory / 64):
                self._store = rank.sampler().store(rank.stream("scoring"), rank.memory)
                self._store.extend(numbers, pool.stops)
        return self._store is not None


def usual_size(pool: Pool) -> int:
    """A quarter of the pool, and more where samples cost next to nothing."""
    return max(pool.size // 4, _LEAST_SAMPLES, _FREE_WORK * pool.size // max(pool.work, pool.size))


def size_for_share(share: float, precision: float) -> float:
    """The samples that make the interval's half-width `precision` times the share."""
    # The second term is what Wilson's interval keeps when every sample is a hit.
    return Z_95**2 * ((1 - share) / precision**2 + 1 / precision) / share if share else math.inf


def size_for_precision(pool: Pool, order: np.ndarray, precision: float) -> tuple[int, bool]:
    """From a pilot, the samples that `precision` takes, and whether that is more than is affordable."""
    rank = pool.rank
    most = int(_MOST_PRECISE_WORK / (4 + pool.whole_sample_work))
    size = _PILOT_HITS
    with phase("certificate"):
        while True:
            hits = int(rank.score("pilot", size, order, len(order)).sum())
            low, high = wilson(hits, size, z=3.5)
            # Seeds that are met often cut most samples short, so they are affordable however large those are.
            affordable = max(most, int(size_for_share(0.05, precision)))
            if size_for_share(high, precision) > affordable:
                return affordable, True
            if hits >= _PILOT_HITS or size >= affordable:
                needed = 1.03 * size_for_share(low, precision)
                return math.ceil(min(needed, affordable)), needed > affordable
            size = int(size * min(8, 1.2 * _PILOT_HITS / max(hits, 1)))


def score(
    pool: Pool,
    order: np.ndarray,
    size: int,
    stop_below: int,
    split_work: float,
    kept: KeptSamples | None = None,
) -> Score:
    """Score on `size` samples that stop at any of the first `stop_below` seeds.

    That leaves open which of those came first. A smaller draw, which stops only at the very first seed and
    may visit about `split_work` vertices, shares their hits out.
    """
    rank = pool.rank
    split_size = max(_LEAST_SPLIT, int(max(split_work, _FREE_WORK) / pool.whole_sample_work))
    stop_below = 1 if split_size >= size else max(stop_below, 1)
    rank.control.report("scoring the seeds")
    with phase("certificate"):
        counts = (
            kept.hits(pool, order, size, stop_below)
            if kept
            else rank.score("scoring", size, order, stop_below)
        )
        hits = counts.astype(float)
        total = int(hits.sum())
        if stop_below > 1:
            split = rank.score("split", split_size, order[:stop_below], 1).astype(float)
            split[0] += not split.any()
            hits[:stop_below] = hits[:stop_below].sum() * split / split.sum()
    shares = np.minimum(np.cumsum(hits) / size, 1.0)
    sizes = [split_size if place < stop_below - 1 else size for place in range(len(order))]
    intervals = [wilson(share * drawn, drawn) for share, drawn in zip(shares.tolist(), sizes, strict=True)]
    return Score(shares, intervals, share_at_least(total, size, confidence(rank.settings.failure)), size)


def own_share(rank: Rank, order: np.ndarray) -> float:
    """What the seeds are worth themselves, which they reach for certain."""
    campaign, vertices = rank.campaign, np.unique(order % rank.campaign.n)
    return (
        len(vertices) if campaign.values is None else campaign.values[vertices].sum()
    ) / campaign.total_value
