"""A second proof under `uptake`, for giant cascades.

There any seed that takes part starts the same outbreak, so what counts is the *turnout*: the chance that one
does. Fractions of seeds would turn out far more often than whole ones, so prices prove little. This proof
draws samples in which nobody declines, and takes the coins into account exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._proof.concentration import POSSIBLE_SIZES, confidence, share_at_least, share_at_most
from imnb._proof.fresh import proof_bytes
from imnb._proof.guide import Guide
from imnb._sampling.growth import MOST_SAMPLES, Growth
from imnb._sampling.pool import Pool, Stops
from imnb._sampling.pull import pulls
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

# Beyond these the second proof would cost time and half of `failure`, and seldom be the better.
_GIANT_WORK = 8  # on a whole sample
_HIGHEST_TURNOUT = 0.995
_LEAST_TURNOUT = 2**-1000  # parts of less would be rounded coarsely
_SURE = 1 - 2**-53  # an uptake whose logarithm still exists
_WHOLE_SAMPLES = 2**15  # the work of as many proves to within a few percent
_WORK_RANGE = 2**23, 2**26  # up to about a second
_WORK_PER_SECOND_OF_LIMIT = 2**23  # it takes about a fifth of that second
_PILOT_PART = 1 / 16  # of the work, if every sample were whole
_PILOT_SIZES = 16, 1024


class Share(NamedTuple):
    estimate: float
    proved: float


class ByTurnout(NamedTuple):
    seeds: Share  # they reach at least this
    best: Share  # no allowed seeds reach more


def may_help(campaign: Campaign, guide: Guide) -> bool:
    if campaign.uptake is None or guide.pool.whole_sample_work < _GIANT_WORK:
        return False
    return _LEAST_TURNOUT < highest_turnout(campaign) < _HIGHEST_TURNOUT


def least_work(run: Run, guide: Guide) -> float:
    work = float(np.clip(_WHOLE_SAMPLES * guide.pool.whole_sample_work, *_WORK_RANGE))
    return min(work, _WORK_PER_SECOND_OF_LIMIT * (run.settings.time_limit or math.inf))


def by_turnout(run: Run, order: np.ndarray, guide: Guide, work: float, purpose: str) -> ByTurnout:
    """Both bounds hold together but for a chance of `failure`. Nothing else may have used `purpose`."""
    plain = run.without_uptake()
    pilot = int(np.clip(_PILOT_PART * work / guide.pool.whole_sample_work, *_PILOT_SIZES))
    return ByTurnout(
        _seeds_at_least(plain, run.campaign, order, pilot, work / 2, f"{purpose}, seeds"),
        _best_at_most(plain, run.campaign, guide, pilot, work / 2, f"{purpose}, best"),
    )


def highest_turnout(campaign: Campaign) -> float:
    """Of any allowed seeds, or more."""
    hazards = -np.log1p(-np.minimum(campaign.uptakes(np.arange(campaign.elements)), _SURE))
    return -math.expm1(-hazards[campaign.included].sum() - _largest_sum(campaign, hazards))


def _seeds_at_least(
    plain: Run, campaign: Campaign, order: np.ndarray, pilot: int, work: float, purpose: str
) -> Share:
    """Together they reach at least what the first to take part does alone. The strongest go first."""
    order = order[np.argsort(-pulls(plain.network)[order % campaign.n], kind="stable")]
    uptakes = campaign.uptakes(order)
    chances_to_be_first = uptakes * np.cumprod(np.append(1, 1 - uptakes[:-1]))
    turnout = float(chances_to_be_first.sum())
    if not turnout:
        return Share(0.0, 0.0)
    parts = chances_to_be_first / turnout
    sample_work = sum(
        part * _sample_work(plain, order[[place]], math.ceil(part * pilot), f"{purpose} {place}")
        for place, part in enumerate(parts.tolist())
    )
    size = _size(work, sample_work)
    hits = 0
    for place, samples in enumerate((parts * size).astype(np.int64).tolist()):  # rounded down, to be safe
        hits += int(Stream.of(plain, f"{purpose} {place}").hits(range(samples), order[[place]]).sum())
    proved = share_at_least(hits, size, confidence(plain.settings.failure))
    return Share(turnout * hits / size, turnout * proved)


def _best_at_most(
    plain: Run, campaign: Campaign, guide: Guide, pilot: int, work: float, purpose: str
) -> Share:
    """A sample that meets the guide's seeds counts the highest turnout; any other, its seeds' uptakes."""
    stops = np.union1d(campaign.included, guide.order)
    pool = Pool(plain, Stream.of(plain, purpose), Stops(stops), guide.pool.whole_sample_work)
    Growth(plain, proof_bytes).within_memory(pool, _size(work, _sample_work(plain, stops, pilot, purpose)))
    counts = plain.comm.sum(pool.store.marginals().counts())
    turnout = highest_turnout(campaign)
    scores = counts * campaign.uptakes(np.arange(campaign.elements))
    cover = pool.cut + _largest_sum(campaign, scores) / turnout
    proved = share_at_most(cover, pool.size, confidence(plain.settings.failure, POSSIBLE_SIZES))
    return Share(turnout * min(cover / pool.size, 1), turnout * proved)


def _sample_work(plain: Run, stops: np.ndarray, samples: int, purpose: str) -> float:
    """From a pilot, so that the samples that count have no say in their number."""
    pool = Pool(plain, Stream.of(plain, f"{purpose}, pilot"), Stops(stops))
    Growth(plain, proof_bytes).within_memory(pool, max(samples, 1))
    return pool.work / pool.size


def _size(work: float, sample_work: float) -> int:
    return min(math.ceil(work / max(sample_work, 1)), MOST_SAMPLES)


def _largest_sum(campaign: Campaign, scores: np.ndarray) -> float:
    """Over the elements that may be added to `include`."""
    elements = np.flatnonzero(scores)
    elements = elements[campaign.constraint.fits(elements)]
    return campaign.constraint.largest_sum(elements, scores[elements])
