"""The job for a `target`. Three pools take part, and none knows of the next.

The first puts seeds in a sequence. The second cuts that where the target is proved to be reached. The third
measures the answer, certifies it against the best of its own size or cost, and gives `needed`. The three
claims each take a third of `failure`, so they hold together.
"""

import math
from collections.abc import Iterator

import numpy as np
from imnb_adapters.notes import Note, NoteKind

from imnb._algorithms import baselines
from imnb._algorithms.algorithms import new_pool
from imnb._algorithms.choice import Choice
from imnb._algorithms.target import Sequence, sequence
from imnb._forward.certain import certain_gains
from imnb._jobs.accounts import Ledger
from imnb._jobs.outcome import Outcome, conclude
from imnb._proof.certificate import prove
from imnb._proof.concentration import wilson
from imnb._proof.fresh import LEAST_SAMPLES, MODEST, TO_JUDGE, draw_fresh, size_to_judge
from imnb._proof.guide import Guide
from imnb._proof.needed import LARGEST_SHARE_WITH_EXACT_LONE, needed
from imnb._proof.pilot import guide_to_judge_by
from imnb._proof.threshold import hits_that_prove
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._settings.option import SAMPLING

# More hits cut the sequence closer to the target, and take longer.
_PILOT_HITS = 1000
_LEAST_HITS = 10_000
_AMPLE_HITS = 400_000  # where they take little work
_LITTLE_WORK = 2**22
_MOST_SAMPLES = 2**25
_LEAST_PILOT = 64


def reach_target(run: Run) -> Outcome:
    campaign = run.campaign
    sampled = run.settings.algorithm in SAMPLING
    prover = run.risking(1 / 3)
    order, guide, halt = sequence(prover, new_pool(prover)) if sampled else _by_rule_of_thumb(prover)
    if halt:
        text = (
            f"Stopped by {halt} at {guide.pool.size:,} samples, so the answer may hold more "
            "seeds than it need. What is proved still holds."
        )
        run.findings.notes.append(Note(text, NoteKind.SHORTFALL))
    run.findings.details["cost"] = Ledger().charge(run, guide.pool.size)
    size = _size_to_test(guide, hurried=halt is not None)
    order = _cut(prover, order, guide, size)
    sized = prover.asking(campaign.spending(campaign.cost_of(order)))
    guide = guide._replace(order=order) if sampled else guide_to_judge_by(sized)
    size = size // 2 if sampled else size_to_judge(guide)
    allowed = TO_JUDGE if run.settings.algorithm == "auto" and not halt else MODEST
    fresh = draw_fresh(sized, guide, size, skip_lone=campaign.target_share <= LARGEST_SHARE_WITH_EXACT_LONE)
    certificate = prove(sized, fresh, order, guide, allowed)
    least = needed(prover, fresh, order, allowed)
    run.findings.details["needed"] = round(least) if campaign.costs is None else least
    return conclude(run, Choice(order, None, guide if sampled else None), guide, certificate)


def _by_rule_of_thumb(run: Run) -> Sequence:
    with phase("selection"):
        order = np.concatenate([run.campaign.included, baselines.choose(run)])
    pool = Pool(run, Stream.of(run, "selection"))
    pool.grow(LEAST_SAMPLES // 4)
    return Sequence(order, Guide(order, min(run.campaign.target_share, 1), pool.profile), None)


def _size_to_test(guide: Guide, hurried: bool) -> int:
    least = 0 if hurried else min(guide.size_for(_LEAST_HITS), _MOST_SAMPLES)
    return max(guide.pool.size, guide.size_for_visits(_AMPLE_HITS, _LITTLE_WORK), least, 2 * LEAST_SAMPLES)


@phase("certificate")
def _cut(run: Run, order: np.ndarray, guide: Guide, size: int) -> np.ndarray:
    """The shortest prefix that is proved to reach the target.

    If any prefix that falls short passes, so does the longest of those. So one test's chance covers them all.
    """
    campaign = run.campaign
    share = campaign.target_share
    settled = max(len(campaign.included), 1)
    run.control.report("testing the target")
    # The pilot's samples stop only at the first seed, so they may be giant.
    affordable = max(4 * _LITTLE_WORK / guide.pool.whole_sample_work, _LEAST_PILOT)
    pilot = math.ceil(min(guide.size_for(_PILOT_HITS), size / 4, affordable))
    for tried in _ever_longer(run, order):
        hits = Stream.of(run, "target pilot").hits(range(pilot), tried, settled).cumsum()
        short = int(np.count_nonzero(hits + 4 * np.sqrt(hits + 1) < share * pilot))
        # A sample may stop at any seed of the shortest prefix in question.
        shortest = min(max(settled, short), len(tried))
        hits = Stream.of(run, "target").hits(range(size), tried, shortest).cumsum()
        passed = hits >= hits_that_prove(share, size, run.settings.failure)
        passed[: shortest - 1] = False
        passed |= campaign.is_reached_by(certain_gains(run.network, campaign, tried).cumsum())
        passed[: settled - 1] = False
        if passed.any():
            return tried[: passed.argmax() + 1]
    raise ValueError(_out_of_reach(run, int(hits[-1]), size))


def _ever_longer(run: Run, order: np.ndarray) -> Iterator[np.ndarray]:
    """The sequence; then with all others that fit, first those who add value of their own."""
    if len(order):
        yield order
    campaign = run.campaign
    others = campaign.by_own_value()
    adding = certain_gains(run.network, campaign, np.concatenate([order, others]))[len(order) :] > 0
    whole = campaign.extended(campaign.extended(order, others[adding]), campaign.in_every_round(others))
    if len(whole) > len(order):
        yield whole


def _out_of_reach(run: Run, hits: int, size: int) -> str:
    campaign = run.campaign
    total = campaign.total_value
    most = hits / size * total
    low, high = (end * total for end in wilson(hits, size))
    who = (
        "the best seeds found within the limits reach"
        if campaign.is_limited
        else "all allowed seeds together reach"
    )
    if campaign.is_limited and run.settings.algorithm not in SAMPLING:
        who = f"the seeds by {run.settings.algorithm} reach"
    close = ", which is too close to prove" if campaign.is_reached_by(high) and high > low else ""
    return (
        f"target is {campaign.target:,.6g}, but {who} only about {most:,.{0 if most >= 1000 else 1}f} of "
        f"{total:,.10g} ({hits / size:.1%}){close}. Lower the target"
        f"{', or allow more seeds' if campaign.is_limited or len(campaign.exclude) else ''}."
    )
