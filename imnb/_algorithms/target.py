"""For a `target`: a sequence of seeds whose first few reach it cheaply. Other samples then say how many."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imnb._algorithms.choice import growth_for
from imnb._algorithms.improve import improved, improved_to
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._campaign.campaign import Campaign
from imnb._forward.certain import certain_gains
from imnb._proof.concentration import wilson
from imnb._proof.guide import Guide
from imnb._proof.threshold import hits_that_prove
from imnb._runtime.clock import phase
from imnb._sampling.cutting import CUT_GIANTS, KEEP_WHOLE
from imnb._sampling.growth import Halt
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection import greedy_plus
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select

_FIRST_SIZE = 256
_MOST_GROWTH = 8
_NEARLY = 0.8  # of the samples that are wanted; another selection for the rest would gain too little
_AMPLE_HITS = 100_000  # more than theory asks for, where they take little work
_LITTLE_WORK = 2**21
_MOST_SAMPLES = 2**25
_TIME_FACTOR = 3
_RESERVE = 1.25  # seeds look better on their own samples, so the sequence goes on to this times the target
_WORTH_TRIMMING = 0.01  # of the cost
_FEW = 16  # seeds, for which swaps may save one


class Sequence(NamedTuple):
    order: np.ndarray
    guide: Guide  # with the part of the order that seems to suffice
    halt: Halt | None


def sequence(run: Run, pool: Pool) -> Sequence:
    """The pool grows as large as IMM's for an answer of that size."""
    while True:
        greedy, halt = _greedy_on_enough_samples(run, pool)
        with phase("selection"):
            goal = min(hits_that_prove(run.campaign.target_share, pool.size, run.settings.failure), pool.size)
            chosen = _trimmed(run, pool, greedy, goal)
            order = _extended(run, pool, chosen, _RESERVE * goal).picks
        falls_short = chosen.cover < run.campaign.target_share * pool.size and run.campaign.is_limited
        if halt or not (falls_short and pool.stops.hide_samples):
            return Sequence(order, Guide.of(pool, chosen), halt)
        pool.start_over()  # better seeds may lie in the hidden samples


def _greedy_on_enough_samples(run: Run, pool: Pool) -> tuple[Selection, Halt | None]:
    campaign = run.campaign
    included = campaign.included
    growth = growth_for(run, cutting=KEEP_WHOLE, time_factor=_TIME_FACTOR)
    size = _FIRST_SIZE
    while True:
        halt = growth.to(pool, size)
        run.control.report("selecting seeds")
        with phase("selection"):
            goal = campaign.target_share * pool.size
            start = Selection(included, pool.met_by_included)
            greedy = _extended(run, pool, start, goal if len(included) else max(goal, 1))
        guide = Guide.of(pool, greedy)
        sized = campaign.spending(campaign.cost_of(greedy.picks)) if len(greedy.picks) else campaign
        wanted = min(_samples_for(run.asking(sized), guide), growth.most_that_fit(pool))
        if pool.size >= _NEARLY * wanted or halt or _is_hopeless(campaign, guide):
            return greedy, halt
        # Giant samples are cut as for an answer of this size, which the campaign itself leaves open.
        growth = replace(growth, run=run.asking(sized), cutting=CUT_GIANTS)
        size = min(wanted, _MOST_GROWTH * pool.size)


def _extended(run: Run, pool: Pool, start: Selection, goal: float) -> Selection:
    """A whole answer, with greedy's further picks until it covers the goal."""
    included = pool.met_by_included
    more, covers = greedy_plus.by_rate(run, pool, start.picks[len(run.campaign.included) :], goal - included)
    return Selection(np.append(start.picks, more), included + int(covers[-1]))


def _is_hopeless(campaign: Campaign, guide: Guide) -> bool:
    """Whether greedy took everyone of any use, and fell far short."""
    at_most = wilson(guide.share * guide.pool.size, guide.pool.size, z=5)[1]
    return not campaign.is_limited and not campaign.is_reached_by(at_most * campaign.total_value)


def _samples_for(sized: Run, guide: Guide) -> int:
    campaign = sized.campaign
    settings = sized.settings
    half = len(campaign.include) + (len(campaign.free) + 1) // 2  # of no size are there more seed sets
    sizes = SampleSizes.of(replace(campaign, k=min(campaign.k, half)), settings.epsilon, settings.failure)
    wanted = max(int(sizes.final_hits / guide.share), guide.size_for_visits(_AMPLE_HITS, _LITTLE_WORK))
    return min(wanted, max(_MOST_SAMPLES, 64 * campaign.n))


def _trimmed(run: Run, pool: Pool, greedy: Selection, goal: float) -> Selection:
    """Greedy's last seed may overshoot by far, and limits may stop it short. So try other budgets too.

    `goal` is a cover with a margin for error, which `greedy` lacks.
    """
    campaign = run.campaign

    def suffices(found: Selection) -> bool:
        return found.cover >= goal or campaign.is_reached_by(
            certain_gains(run.network, campaign, found.picks).sum()
        )

    best = greedy if suffices(greedy) else _extended(run, pool, greedy, goal)
    if not suffices(best) and campaign.is_limited:
        best = max(best, _best_within(run, pool, goal), key=lambda found: found.cover)
    least = campaign.cost_of(campaign.included)
    if not suffices(best) or len(best.picks) == len(campaign.included):
        return best
    if campaign.costs is None:
        while 1 < len(best.picks) - least <= _FEW:
            found = _best_within(run.asking(campaign.spending(len(best.picks) - 1)), pool, goal)
            if not suffices(found):
                break
            best = found
        return best
    high = campaign.cost_of(best.picks)
    dearest = campaign.element_costs[best.picks[len(campaign.included) :][-_FEW:]].max()
    low = max(high - 3 * dearest, least)
    while min(high - low, dearest) > _WORTH_TRIMMING * high:
        middle = (low + high) / 2
        found = _best_within(run.asking(campaign.spending(middle)), pool, goal)
        if suffices(found):
            best = found
            high = campaign.cost_of(found.picks)
        else:
            low = middle
    return best


def _best_within(run: Run, pool: Pool, goal: float) -> Selection:
    """Greedy's, and for a few seeds what swaps and a search for the goal make of it."""
    found = select(run, pool, "greedy")
    is_cheap = len(found.picks) - len(run.campaign.included) <= _FEW and pool.members <= _LITTLE_WORK
    return improved_to(run, pool, improved(run, pool, found), goal) if is_cheap else found
