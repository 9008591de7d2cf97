"""The job behind `Result.by_group`: forward cascades, which see every group in every run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._forward.cascades import cascades_within, plan_for, run_cascades
from imnb._graph.network import Network
from imnb._jobs.questions import Question
from imnb._proof.concentration import wilson
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers

_LEAST_CASCADES, _MOST_CASCADES = 64, 20_000
_PILOT_SHARE = 32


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
    plan = plan_for(network, schedule, campaign.model, settings.seed, campaign.values, campaign.steps)
    count = _PILOT_SHARE * cascades_within(plan, work // _PILOT_SHARE, _MOST_CASCADES // _PILOT_SHARE)
    count = max(count, _LEAST_CASCADES)
    with Workers(site.cores, site.control) as workers:
        _, counts, squares = run_cascades(plan._replace(groups=groups), range(count), workers)
    values = np.ones(campaign.n) if campaign.values is None else campaign.values
    seeds = np.unique(np.concatenate(schedule))
    size, reached = np.bincount(groups, values), np.bincount(groups, values * (counts / count))
    certain = np.bincount(groups[seeds], values[seeds], len(size))
    variances = np.maximum(squares / count - reached**2, 0) * count / (count - 1)
    ends = [_interval(*group, count) for group in zip(size, certain, reached, variances, strict=True)]
    with np.errstate(invalid="ignore"):
        return GroupReach(size, reached, *(np.vstack([reached, np.transpose(ends)]) / size))


def _interval(size: float, certain: float, mean: float, variance: float, count: int) -> tuple[float, float]:
    """Wilson's interval for those who are no seeds, with as many trials as would vary this much."""
    if (others := size - certain) <= 0:
        return mean, mean
    share = min(max((mean - certain) / others, 0), 1)
    if not 1e-12 < share < 1 - 1e-12:
        trials = float(count)
    elif variance:
        trials = count * share * (1 - share) * others**2 / variance
    else:
        return mean, mean
    low, high = wilson(share * trials, trials)
    return min(certain + low * others, mean), max(certain + high * others, mean)
