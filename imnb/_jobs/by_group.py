"""The job behind `Result.by_group`: forward cascades, which see every group in every run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._forward.cascades import cascades_within, plan_for, run_cascades
from imnb._forward.certain import possibly_reached, surely_reached
from imnb._graph.network import Network
from imnb._jobs.questions import Question
from imnb._proof.concentration import Z_95
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers

# More cascades narrow the intervals, and take longer.
_LEAST_CASCADES = 128
_MOST_CASCADES = 40_000
_PILOT_PART = 32


class GroupReach(NamedTuple):
    """By group: its value, the value reached on average, and that as a share with its 95% interval."""

    size: np.ndarray
    reached: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray


def reach_by_group(
    network: Network,
    site: Site,
    question: Question,
    schedule: Sequence[np.ndarray],
    groups: np.ndarray,
    work: int,
) -> GroupReach:
    """`groups` numbers each vertex's group from 0. The cascades look at about `work` vertices and edges."""
    campaign, settings = question
    plan = plan_for(network, campaign, schedule, settings.seed)
    count = _PILOT_PART * cascades_within(plan, work // _PILOT_PART, _MOST_CASCADES // _PILOT_PART)
    count = max(count, _LEAST_CASCADES)
    with Workers(site.cores, site.control) as workers:
        _, counts, squares = run_cascades(plan._replace(groups=groups), range(count), workers)
    values = np.ones(campaign.n) if campaign.values is None else campaign.values
    seeds = np.concatenate(schedule)
    size = np.bincount(groups, values)
    reached = np.bincount(groups, values * (counts / count))
    least = np.bincount(groups, values * surely_reached(network, campaign, seeds))
    most = np.bincount(groups, values * possibly_reached(network, campaign, seeds))
    low = np.clip(_end_of_interval(reached, squares, count, least, -Z_95), least, reached)
    high = np.clip(_end_of_interval(reached, squares, count, most, Z_95), reached, np.maximum(most, reached))
    with np.errstate(invalid="ignore"):
        return GroupReach(size, reached, reached / size, low / size, high / size)


def _end_of_interval(
    mean: np.ndarray, squares: np.ndarray, count: int, extreme: np.ndarray, z: float
) -> np.ndarray:
    """As if one more cascade had gone to this extreme, since a rare outbreak may not have been seen.

    Where none was seen, that allows three in as many cascades, which is the exact 95% limit.
    """
    trials = count + 1
    centre = (count * mean + extreme) / trials
    variance = np.maximum((squares + extreme**2) / trials - centre**2, 0)
    return centre + z * np.sqrt(variance / count)
