"""Where to cut giant samples, in a run that rests on the proof alone.

A sentinel saves work, and so sampling error, but the optimum is given it for nothing. So as many are taken as
make the sum of the two losses least. *Lookouts* then shorten the walk to them: hubs that add nothing to the
sentinels, since a sample that holds one nearly always goes on to those. Nothing here need be right for a
certificate to hold.
"""

import math
from functools import partial

import numpy as np

from imnb._graph.network import Network
from imnb._proof.guide import gains_beyond
from imnb._runtime.arrays import is_among
from imnb._runtime.clock import phase
from imnb._sampling.cutting import Cutting
from imnb._sampling.pool import Pool
from imnb._sampling.pull import met_soonest, outgoing_weights, pulls
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select

_PATIENCE = 1 / 24  # of the run's work goes by before stops are weighed. More picks them better, and later.
_LARGE_SAMPLE = 16  # members; smaller ones are not worth a selection to find out
_LONG_WALK = 12  # work on a cut sample; a shorter walk is not worth shortening
_LEAST_HITS = 16
_MOST_AT_ONCE = 48
_SCANS = 1.5  # the work on a stored member, besides drawing it
# More lookouts shorten walks, and hide more samples that hold no sentinel.
_CUTS_PER_LOOKOUT = 8
_MOST_LOOKOUTS = 1024
_HIDDEN_BY_LOOKOUTS = 4e-4  # of the cut samples
_WOULD_BE_SEEN = 6  # samples that a hub would be in by its own edges alone


def cutting_for(work: float) -> Cutting:
    """For a run that will do about this much work."""
    return Cutting(partial(_may_adopt, work), partial(_adopt, work), partial(_is_worth_waiting, work))


def _may_adopt(work: float, run: Run, pool: Pool) -> bool:
    return _walks_far(pool) or (_has_large_samples(pool) and _may_weigh(work, run, pool))


@phase("sampling")
def _adopt(work: float, run: Run, pool: Pool) -> None:
    if not _may_adopt(work, run, pool):
        return
    is_due = _work_to_redraw(pool) >= _PATIENCE * work
    has_evidence = is_due or pool.cut * _HIDDEN_BY_LOOKOUTS >= 1
    lookouts = _lookouts(run, pool) if _walks_far(pool) and has_evidence else pool.stops.lookouts[:0]
    if len(lookouts):
        pool.add_lookouts(lookouts)
    if is_due and _may_weigh(work, run, pool):
        for sentinel in _best_sentinels(run, pool, work, lookouts):
            pool.add_sentinel(sentinel)


def _is_worth_waiting(work: float, run: Run, pool: Pool) -> bool:
    """Greedy is slow on giant samples, and they are about to be cut."""
    return pool.members > 4 * _LARGE_SAMPLE * pool.stored and _is_early(work, pool)


def _has_large_samples(pool: Pool) -> bool:
    return pool.members > _LARGE_SAMPLE * pool.stored


def _work_to_redraw(pool: Pool) -> float:
    return pool.profile.sample_work * pool.size


def _is_early(work: float, pool: Pool) -> bool:
    """Steps double, so one of them is both due and early. A few giant samples may overshoot that."""
    return _work_to_redraw(pool) < 2.2 * _PATIENCE * work or pool.size <= 32 * _LEAST_HITS


def _may_weigh(work: float, run: Run, pool: Pool) -> bool:
    """Giant samples get past sentinels that may decline, or are cheap. Only a larger pool shows how many."""
    return _is_early(work, pool) or run.campaign.uptake is not None or run.campaign.budget is not None


def _walks(pool: Pool) -> float:
    """The work on the cut samples, if they were drawn again."""
    return max(_work_to_redraw(pool) - pool.work_per_visit * pool.members - pool.size, 0) if pool.cut else 0


def _walks_far(pool: Pool) -> bool:
    return pool.most_sentinels > 0 and _walks(pool) > max(_LONG_WALK * pool.cut, pool.members / 2)


def _best_sentinels(run: Run, pool: Pool, work: float, new_lookouts: np.ndarray) -> list[int]:
    """The best prefix of greedy's next picks."""
    answer = select(run, pool, "greedy")
    rivalry = _rivalry(run, pool, answer)
    constraint = run.campaign.constraint.after(pool.stops.sentinels)
    gains = Gains(run, pool, pool.bases)
    counts = run.comm.sum(gains.marginals.counts())
    # A walk ends the sooner, the more the stops pull.
    pull = _pull(run, pool.stops.elements)
    walks = _walks(pool) * (1 - _pull(run, new_lookouts) / pull)
    sentinels: list[int] = []

    def loss() -> float:
        drawing = (pool.work_per_visit + _SCANS) * int(counts.sum()) + walks
        places = sum(_part_of_places(run, sentinel) for sentinel in sentinels)
        return rivalry * places + _sampling_error(answer, rivalry, work / max(drawing, 1))

    losses = [loss()]
    while len(sentinels) < min(_MOST_AT_ONCE, pool.most_sentinels - len(pool.stops.sentinels)):
        fitting = constraint.only_fitting(counts.copy())
        if run.campaign.budget is not None:  # only those that are worth their cost
            fitting *= is_among(np.arange(len(fitting)), answer.picks)
        if fitting.max() < _LEAST_HITS:
            break
        sentinel = np.array([met_soonest(run.network, fitting)])
        cut = run.total(gains.marginals.cover(sentinel))
        members = int(counts.sum())
        counts = run.comm.sum(gains.marginals.counts())
        saved = members - int(counts.sum())
        walks *= pull / (pull + _pull(run, sentinel))
        walks += min(saved / 2, 2 * math.sqrt(saved * cut))
        pull += _pull(run, sentinel)
        sentinels.append(int(sentinel[0]))
        losses.append(loss())
        constraint = constraint.after(sentinel)
        if len(losses) - int(np.argmin(losses)) > 4:
            break
    return sentinels[: int(np.argmin(losses))]


def _pull(run: Run, elements: np.ndarray) -> float:
    return float(pulls(run.network)[elements % run.campaign.n].sum(dtype=float)) + 1e-9


def _rivalry(run: Run, pool: Pool, answer: Selection) -> float:
    """What as many seeds again would add, as a part of the answer, less what the best counts owe to luck."""
    seeds = len(answer.picks)
    each = gains_beyond(run, pool, answer.picks) / seeds
    return seeds * max(each - math.sqrt(each) / 2, each / 4, pool.size / run.campaign.n) / answer.cover


def _part_of_places(run: Run, sentinel: int) -> float:
    campaign = run.campaign
    if campaign.budget is None:
        return 1 / campaign.constraint.most
    return max(
        campaign.element_costs[sentinel] / max(campaign.budget.capacity[0], 1e-300),
        1 / campaign.constraint.most,
    )


def _sampling_error(answer: Selection, rivalry: float, growth: float) -> float:
    """What the certificate loses on a pool this many times as large. The constants fit real graphs."""
    hits = answer.cover * growth
    seeds = len(answer.picks)
    to_noise = (2 + math.sqrt(seeds) / 3) * math.sqrt(min(3 * rivalry, 1) / hits)
    return to_noise + (40 + 2 * seeds) / hits


def _lookouts(run: Run, pool: Pool) -> np.ndarray:
    """The hubs that are in no stored sample. Those in just one tell how much they hide (Good, 1953)."""
    campaign = run.campaign
    wanted = min(pool.cut // _CUTS_PER_LOOKOUT, _MOST_LOOKOUTS) - len(pool.stops.lookouts)
    if wanted <= len(pool.stops.lookouts) // 2:
        return pool.stops.lookouts[:0]
    hubs = run.network.table(_hubs)
    hubs = hubs[outgoing_weights(run.network)[hubs] >= max(_WOULD_BE_SEEN * campaign.n / pool.size, 1)]
    elements = campaign.in_every_round(hubs).reshape(campaign.rounds, -1).T.ravel()
    elements = elements[~is_among(elements, pool.stops.elements)]
    counts = run.comm.sum(pool.store.marginals().counts_of(elements))
    return elements[(counts == 0) & (np.cumsum(counts == 1) <= _HIDDEN_BY_LOOKOUTS * pool.cut)][:wanted]


def _hubs(network: Network) -> np.ndarray:
    """The vertices that pull most, by falling pull."""
    weights = pulls(network)
    place = min(4 * _MOST_LOOKOUTS, network.n)
    hubs = np.flatnonzero(weights >= np.partition(weights, -place)[-place])
    return hubs[np.argsort(-weights[hubs], kind="stable")[:place]]
