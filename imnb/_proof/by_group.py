"""Each group's reach, measured by forward cascades, which see every group in every run."""

from typing import NamedTuple

import numpy as np

from imnb._forward.cascades import cascades_within, plan_for, run_cascades
from imnb._forward.certain import possibly_reached, surely_reached
from imnb._proof.concentration import Z_95
from imnb._sampling.run import Run

# More cascades narrow the intervals, and take longer.
_LEAST_CASCADES = 128
_MOST_CASCADES = 160_000
_PILOT_PART = 32


class GroupReach(NamedTuple):
    """By group: its value, the value reached on average, and that as a share with its 95% interval."""

    size: np.ndarray
    reached: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray


def reach_by_group(
    run: Run, order: np.ndarray, groups: np.ndarray, work: float, purpose: str = "cascades"
) -> GroupReach:
    """`groups` numbers each vertex's group from 0. The cascades look at about `work` vertices and edges.

    Every rank runs them all.
    """
    network = run.network
    campaign = run.campaign
    rounds, seeds = divmod(order, campaign.n)
    schedule = [seeds[rounds == round_] for round_ in range(campaign.rounds)]
    plan = plan_for(network, campaign, schedule, run.settings.seed)._replace(key=run.stream(purpose))
    count = _PILOT_PART * cascades_within(plan, int(work / _PILOT_PART), _MOST_CASCADES // _PILOT_PART)
    count = max(count, _LEAST_CASCADES)
    _, counts, squares = run_cascades(plan._replace(groups=groups), range(count), run.workers)
    values = np.ones(campaign.n) if campaign.values is None else campaign.values
    size = np.bincount(groups, values)
    reached = np.bincount(groups, values * (counts / count))
    least = np.bincount(groups, values * surely_reached(network, campaign, seeds))
    most = np.bincount(groups, values * possibly_reached(network, campaign, seeds))
    low = np.clip(_end_of_interval(reached, squares, count, least, -Z_95), least, reached)
    high = np.clip(_end_of_interval(reached, squares, count, most, Z_95), reached, np.maximum(most, reached))
    with np.errstate(invalid="ignore"):
        return GroupReach(size, reached, reached / size, low / size, high / size)


def fair_shares(run: Run, order: np.ndarray, work: float, purpose: str = "cascades") -> list[list[float]]:
    """For each of the groups of `fair`: its share, and the ends of its 95% interval."""
    assert run.campaign.fair is not None
    reach = reach_by_group(run, order, run.campaign.fair + 1, work, purpose)
    return np.column_stack([reach.share, reach.low, reach.high])[1:].tolist()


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
