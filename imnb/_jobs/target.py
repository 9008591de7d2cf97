"""The job for a `target`. Three pools take part, and none knows of the next.

The first puts seeds in a sequence. The second cuts that where the target is proved to be reached. The third
measures the answer, certifies it against the best of its own size or cost, and gives `needed`. The three
claims each take a third of `failure`, so they hold together.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imnb._algorithms import baselines
from imnb._algorithms.choice import Choice
from imnb._algorithms.target import sequence
from imnb._forward.certain import certain_gains
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.outcome import Outcome, conclude
from imnb._proof.certificate import prove
from imnb._proof.concentration import wilson
from imnb._proof.fresh import LEAST_SAMPLES, draw_fresh, size_to_judge
from imnb._proof.guide import Guide, greedy_guide
from imnb._proof.needed import needed
from imnb._proof.threshold import hits_that_prove
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.rank import Rank
from imnb._selection.selectors import selection_bytes
from imnb._settings.option import SAMPLING

_PILOT_HITS, _LEAST_HITS, _AMPLE_HITS = 1000, 10_000, 400_000
_LITTLE_WORK, _MOST_SAMPLES = 2**22, 2**25


def reach_target(rank: Rank) -> Outcome:
    campaign, sampled = rank.campaign, rank.settings.algorithm in SAMPLING
    with timed(rank) as clock:
        prover = replace(rank, settings=replace(rank.settings, failure=rank.settings.failure / 3))
        growth = Growth(prover, selection_bytes)
        order, guide = sequence(growth) if sampled else _by_rule_of_thumb(growth)
        if growth.halted_by:
            rank.findings.notes.append(
                f"Stopped by {growth.halted_by} at {growth.pool.size:,} samples, so the answer may hold more "
                "seeds than it need. What is proved still holds."
            )
        rank.findings.details["cost"] = Ledger().charge(growth.pool, clock)
        size = _size_to_test(guide, growth.halted_by is not None)
        del growth
        order = _cut(prover, order, guide, size)
        sized = replace(prover, campaign=campaign.spending(math.fsum(campaign.element_costs[order])))
        if sampled:
            guide = guide._replace(order=order)
        else:
            guide = greedy_guide(Growth(sized, selection_bytes))
            size = 2 * size_to_judge(guide)
        fresh = draw_fresh(sized, guide, size // 2)
        certificate = prove(fresh, order, guide)
        least = needed(fresh, campaign, order)
        rank.findings.details["needed"] = round(least) if campaign.costs is None else least
        return conclude(rank, Choice(order, None, guide if sampled else None), guide, certificate)


def _by_rule_of_thumb(growth: Growth) -> tuple[np.ndarray, Guide]:
    rank, pool = growth.rank, growth.pool
    with phase("selection"):
        order = np.concatenate([rank.campaign.included, baselines.choose(rank)])
    growth.most_sentinels = 0
    growth.to(LEAST_SAMPLES // 4)
    return order, Guide.of(pool, order, 0)._replace(share=min(rank.campaign.target_share, 1))


def _size_to_test(guide: Guide, hurried: bool) -> int:
    cheap = min(_AMPLE_HITS / guide.share, _LITTLE_WORK * guide.samples / max(guide.work, guide.samples))
    least = 0 if hurried else min(_LEAST_HITS / guide.share, _MOST_SAMPLES)
    return int(max(guide.samples, cheap, least, 2 * LEAST_SAMPLES))


@phase("certificate")
def _cut(rank: Rank, order: np.ndarray, guide: Guide, size: int) -> np.ndarray:
    """The shortest prefix that is proved to reach the target.

    If any prefix that falls short passes, so does the longest of those. So one test's chance covers them all.
    """
    campaign, share, settled = rank.campaign, rank.campaign.target_share, max(len(guide.stops), 1)
    rank.control.report("testing the target")
    for tried in _ever_longer(rank, order):
        pilot = math.ceil(min(_PILOT_HITS / guide.share, size / 4))
        hits = rank.score("target pilot", pilot, tried, settled).cumsum()
        short = int(np.count_nonzero(hits + 4 * np.sqrt(hits + 1) < share * pilot))
        # A sample may stop at any seed of the shortest prefix in question.
        shortest = min(max(settled, short), len(tried))
        hits = rank.score("target", size, tried, shortest).cumsum()
        passed = hits >= hits_that_prove(share, size, rank.settings.failure)
        passed[: shortest - 1] = False
        passed |= campaign.is_reached_by(certain_gains(rank.network, campaign, tried).cumsum())
        passed[: settled - 1] = False
        if passed.any():
            return tried[: passed.argmax() + 1]
    raise ValueError(_out_of_reach(rank, int(hits[-1]), size))


def _ever_longer(rank: Rank, order: np.ndarray) -> Iterator[np.ndarray]:
    """The sequence; then with all others that fit, first those who add value of their own."""
    if len(order):
        yield order
    campaign, others = rank.campaign, rank.campaign.by_own_value()
    adding = certain_gains(rank.network, campaign, np.concatenate([order, others]))[len(order) :] > 0
    whole = campaign.extended(campaign.extended(order, others[adding]), campaign.in_every_round(others))
    if len(whole) > len(order):
        yield whole


def _out_of_reach(rank: Rank, hits: int, size: int) -> str:
    campaign, total = rank.campaign, rank.campaign.total_value
    most, (low, high) = hits / size * total, (end * total for end in wilson(hits, size))
    who = (
        "the best seeds found within the limits reach"
        if campaign.is_limited
        else "all allowed seeds together reach"
    )
    if campaign.is_limited and rank.settings.algorithm not in SAMPLING:
        who = f"the seeds by {rank.settings.algorithm} reach"
    close = ", which is too close to prove" if campaign.is_reached_by(high) and high > low else ""
    return (
        f"target is {campaign.target:,.6g}, but {who} only about {most:,.{0 if most >= 1000 else 1}f} of "
        f"{total:,.10g} ({hits / size:.1%}){close}. Lower the target"
        f"{', or allow more seeds' if campaign.is_limited or len(campaign.exclude) else ''}."
    )
