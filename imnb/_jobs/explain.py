"""The job behind `Result.explain`: what each seed does alone, what is lost without it, and who can stand in.

A seed is missed in the samples that only it meets. A substitute wins back those of them that it is in, and
adds those that no seed meets. Substitutes are chosen on one pool and measured on another, since the best of
many looks better than it is on the samples that chose it.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._campaign.constraint import Limit, Uses, slot_fits, use_slot
from imnb._graph.network import Network
from imnb._jobs.questions import Question, runs_for
from imnb._runtime.jit import inline, kernel
from imnb._runtime.site import Site
from imnb._sampling.cpu.slab import ELEMENT, LAST
from imnb._sampling.growth import MOST_SAMPLES, Growth
from imnb._sampling.pool import Pool, Stops
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

NOBODY = -1
_FIRST_SAMPLES = 256
# A run cuts giant samples short, so its work would draw too few whole ones to tell even `alone`.
_FEW_SAMPLES = 4096
_WORK_FOR_GIANTS = 2**24


class Explanation(NamedTuple):
    """By seed. All but the substitutes, which are elements or NOBODY, are spreads on the same samples."""

    gains: np.ndarray  # over the seeds before it
    alone: np.ndarray
    loss: np.ndarray
    substitutes: np.ndarray
    loss_with_substitute: np.ndarray
    sample_worth: float  # the spread that one sample stands for


class _BySeed(NamedTuple):
    first: np.ndarray  # the samples that it meets and no earlier seed does
    alone: np.ndarray  # those that it meets
    loss: np.ndarray  # those that no other meets
    lengths: np.ndarray  # the members of those


class _Missed(NamedTuple):
    """A pool, sorted by which seed each sample would miss."""

    size: int
    by_seed: _BySeed
    borders: np.ndarray  # for each seed, where the members of its `loss` start in `members`
    members: np.ndarray
    unmet: np.ndarray  # by element: its samples that no seed meets


def explain_seeds(
    network: Network, site: Site, question: Question, order: np.ndarray, work: int
) -> Explanation:
    """For one rank. It draws samples with about `work` members in all."""
    with runs_for(network, site, [question]) as [run]:
        campaign = _keeping_groups(run.campaign, order)
        substitutes = _substitutes(campaign, order, _missed(run, order, "substitutes", work / 2))
        missed = _missed(run, order, "explaining", work / 2)
    owners = np.repeat(np.arange(len(order)), np.diff(missed.borders))
    won = np.bincount(owners[missed.members == substitutes[owners]], minlength=len(order))
    won = won + np.where(substitutes == NOBODY, 0, missed.unmet[substitutes])
    unit = run.campaign.total_value / missed.size
    first, alone, loss, _ = missed.by_seed
    return Explanation(first * unit, alone * unit, loss * unit, substitutes, (loss - won) * unit, unit)


def _keeping_groups(campaign: Campaign, order: np.ndarray) -> Campaign:
    """Under `fair`, a substitute from another group could undo the balance."""
    if campaign.fair is None:
        return campaign
    groups = campaign.fair + 1
    seeds = np.bincount(groups[order % campaign.n], minlength=groups.max() + 1)
    # Over all rounds, so that the seeds leave no group a free place in any.
    return campaign.under(Limit(seeds.astype(float), groups, each_round=False))


def _missed(run: Run, order: np.ndarray, purpose: str, work: float) -> _Missed:
    """Each seed is judged without the others, so no sample may be cut short."""
    pool = Pool(run, Stream.of(run, purpose, skip_lone=True), Stops())
    growth = Growth(run, lambda _, member_bytes, samples: member_bytes + 8 * samples, memory_halts=True)
    growth.to(pool, _FIRST_SAMPLES)
    growth.by_work(pool, MOST_SAMPLES, work)
    growth.by_work(pool, _FEW_SAMPLES, _WORK_FOR_GIANTS)
    places = np.full(pool.elements, NOBODY, np.int32)
    places[order] = np.arange(len(order))
    unmet = pool.lone_bases.of_all.copy()
    lone = unmet[order].astype(np.int64)
    by_seed = _BySeed(lone.copy(), lone.copy(), lone.copy(), np.zeros_like(lone))
    slabs = pool.store.slabs()
    soles = [np.empty((min(len(slab), pool.stored), 3), np.int32) for slab in slabs]
    soles = [
        sole[: _tally(slab, places, by_seed, unmet, sole)] for slab, sole in zip(slabs, soles, strict=True)
    ]
    borders = np.append(0, by_seed.lengths.cumsum())
    members = np.empty(borders[-1], np.int32)
    cursors = borders.copy()
    for slab, sole in zip(slabs, soles, strict=True):
        _deal(slab, sole, cursors, members)
    return _Missed(pool.size, by_seed, borders, members, unmet)


def _substitutes(campaign: Campaign, order: np.ndarray, missed: _Missed) -> np.ndarray:
    """For each seed, the element of its round that fits in its place and adds most to the others."""
    constraint = campaign.constraint_after(order)
    uses = constraint.uses(np.arange(campaign.elements))
    allowed = np.ones(campaign.elements, np.bool_)
    allowed[constraint.barred] = False
    ranking = np.flatnonzero(allowed & (missed.unmet > 0))
    ranking = ranking[np.argsort(-missed.unmet[ranking], kind="stable")]
    digits = len(uses.left) ** np.arange(len(uses.accounts))
    kinds = np.unique(np.dot(digits, uses.accounts[:, ranking]), return_inverse=True)[1]
    count = _drop_outbid(ranking, kinds, uses.amounts.prod(axis=0), np.full(len(ranking), np.inf))
    substitutes = np.full(len(order), NOBODY)
    _choose(order, missed, ranking[:count], allowed, uses, np.zeros_like(missed.unmet), substitutes)
    return substitutes


@kernel
def _tally(
    slab: np.ndarray, places: np.ndarray, by_seed: _BySeed, unmet: np.ndarray, sole: np.ndarray
) -> int:
    """Count a slab's samples. Lists (seed, start, end) of those that one seed meets, and says how many."""
    count = start = seeds = 0
    earliest = len(by_seed.first)
    for at in range(len(slab)):
        place = places[slab[at] & ELEMENT]
        if place != NOBODY:
            by_seed.alone[place] += 1
            seeds += 1
            earliest = min(earliest, place)
        if slab[at] < LAST:
            continue
        if seeds:
            by_seed.first[earliest] += 1
        else:
            for member in slab[start : at + 1]:
                unmet[member & ELEMENT] += 1
        if seeds == 1:
            sole[count, 0] = earliest
            sole[count, 1] = start
            sole[count, 2] = at + 1
            by_seed.loss[earliest] += 1
            by_seed.lengths[earliest] += at + 1 - start
            count += 1
        start = at + 1
        seeds = 0
        earliest = len(by_seed.first)
    return count


@kernel
def _deal(slab: np.ndarray, sole: np.ndarray, cursors: np.ndarray, members: np.ndarray) -> None:
    for row in range(len(sole)):
        for member in slab[sole[row, 1] : sole[row, 2]]:
            members[cursors[sole[row, 0]]] = member & ELEMENT
            cursors[sole[row, 0]] += 1


@kernel
def _drop_outbid(ranking: np.ndarray, kinds: np.ndarray, costs: np.ndarray, cheapest: np.ndarray) -> int:
    """Keep only the elements that cost less than every better one of the same round and group."""
    count = 0
    for at in range(len(ranking)):
        if costs[ranking[at]] < cheapest[kinds[at]]:
            cheapest[kinds[at]] = costs[ranking[at]]
            ranking[count] = ranking[at]
            count += 1
    return count


@inline
def _may_replace(uses: Uses, element: int, seed: int) -> bool:
    """The first limit has an account for each round."""
    return uses.accounts[0, element] == uses.accounts[0, seed] and slot_fits(uses, element)


@kernel
def _choose(
    order: np.ndarray,
    missed: _Missed,
    ranking: np.ndarray,
    allowed: np.ndarray,
    uses: Uses,
    shared: np.ndarray,
    substitutes: np.ndarray,
) -> None:
    """A substitute either shares samples with the seed, or is the first of the `ranking` that fits."""
    for place, seed in enumerate(order):
        use_slot(uses, seed, -1.0)
        members = missed.members[missed.borders[place] : missed.borders[place + 1]]
        best = 0
        for element in ranking:
            if _may_replace(uses, element, seed):
                substitutes[place] = element
                best = missed.unmet[element]
                break
        for element in members:
            shared[element] += 1
        for element in members:
            gain = shared[element] + missed.unmet[element]
            shared[element] = 0
            is_better = gain > best or (gain == best and element < substitutes[place])
            if is_better and allowed[element] and _may_replace(uses, element, seed):
                substitutes[place] = element
                best = gain
        use_slot(uses, seed, 1.0)
