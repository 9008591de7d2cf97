"""Which groups can be reached at all. That follows from the edges, with no sampling."""

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._cover.indexed import indexed
from imnb._cover.rows import NO_ROWS
from imnb._fair.search import Undecided, seeds_that_meet
from imnb._fair.table import Table
from imnb._forward.certain import possible_seeds
from imnb._graph.network import Network
from imnb._sampling.run import Run

_WORK = 2**27  # slots: a fraction of a second
_MOST_PLACES = 100  # a seed for each group always suffices


def groups_out_of_reach(network: Network, campaign: Campaign) -> list[int]:
    """Those that no allowed seed can reach."""
    assert campaign.fair is not None
    vertices = np.arange(campaign.n)
    may_be_seed = campaign.constraint.fits(vertices)
    may_be_seed[campaign.include] = True
    reached_as_seeds = campaign.fair[may_be_seed & (campaign.own_values(vertices) > 0)]
    others = np.setdiff1d(np.arange(len(campaign.group_values)), reached_as_seeds).tolist()
    return [group for group in others if not (may_be_seed & _upstream(network, campaign, group)).any()]


def is_too_few(run: Run) -> bool:
    """Whether it is proved that every allowed seed set leaves some group with no chance at all."""
    campaign = run.campaign
    groups = len(campaign.group_values)
    upstream = np.column_stack([_upstream(run.network, campaign, group) for group in range(groups)])
    elements = _one_of_each_kind(campaign, upstream)
    index = indexed(NO_ROWS, upstream[elements % campaign.n].astype(np.int64).ravel())
    included = upstream[campaign.include].sum(axis=0)
    ones = np.ones(groups)
    table = Table(index, campaign.constraint.uses(elements), ones, included, 0)
    places = min(campaign.constraint.most, _MOST_PLACES)
    try:
        return seeds_that_meet(table, ones, ones, places, _WORK, run.control) is None
    except Undecided:
        return False


def _upstream(network: Network, campaign: Campaign, group: int) -> np.ndarray:
    members = np.flatnonzero(campaign.fair == group)
    return possible_seeds(
        network, campaign, members if campaign.values is None else members[campaign.values[members] > 0]
    )


def _one_of_each_kind(campaign: Campaign, upstream: np.ndarray) -> np.ndarray:
    """The cheapest of the elements that fit, reach the same groups and use the same accounts."""
    elements = np.flatnonzero(campaign.constraint.fits(np.arange(campaign.elements)))
    elements = elements[np.argsort(campaign.element_costs[elements], kind="stable")]
    accounts = campaign.constraint.uses(elements).accounts
    kinds = np.column_stack([np.packbits(upstream, axis=1)[elements % campaign.n], accounts.T])
    return elements[np.unique(kinds, axis=0, return_index=True)[1]]
