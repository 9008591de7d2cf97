"""The proof under `fair`: how close the least-reached group's share is to the best possible.

For any weights π that add up to 1, the least share of the optimum S* is at most its *mixed* share, Σ πg·fg.
A mixed share is a spread under an audience, so the usual proof compares the seeds' with the optimum's. What
is left is the seeds' *evenness*: their least share over their own mixed share. The two are multiplied.

With few seeds no mix is tight. A search may then have found a *ceiling* on the optimum's least share, and the
certificate is the seeds' least share over that, if that is more.
"""

import math
from typing import NamedTuple

import numpy as np

from imnb._proof.certificate import prove
from imnb._proof.concentration import confidence, share_at_least
from imnb._proof.fresh import LEAST_SAMPLES, Allowance, draw_fresh
from imnb._proof.pilot import guide_to_judge_by
from imnb._runtime.clock import phase
from imnb._sampling.by_group import GroupPool, group_stream
from imnb._sampling.pool import Stops
from imnb._sampling.run import Run

# Parts of `failure`.
_MIXED_PART = 0.4
_EVENNESS_PART = 0.4
_FLOOR_PART = 0.1
CEILING_PART = 0.1

_PILOT_PART = 1 / 16  # of the work
_LEAST_ATTENTION = 1 / 32  # of the least group's samples, for a group that is far better reached
_LARGEST_STAKE = 0.5
_BISECTIONS = 20


class Shares(NamedTuple):
    """By group, on fresh samples. The `sizes` and the `guesses` owe nothing to those."""

    hits: np.ndarray
    sizes: np.ndarray
    lone: np.ndarray  # the exact share of the lone samples
    guesses: np.ndarray  # of `hits / sizes`
    own: np.ndarray  # what the seeds are worth themselves: no share is less


class FairCertificate(NamedTuple):
    ratio: float
    lower: float  # separate bounds: on the seeds' least share, and on the optimum's
    upper: float


@phase("certificate")
def prove_least_share(
    run: Run,
    order: np.ndarray,
    weights: np.ndarray,
    ceiling: float,
    purpose: str,
    work: float,
    allowed: Allowance,
) -> FairCertificate:
    """The mixed share and the groups' own each get fresh samples of about this much work."""
    failure = run.settings.failure
    mixed = run.risking(_MIXED_PART).for_audience(run.campaign.mixture(weights))
    guide = guide_to_judge_by(mixed)
    fresh = draw_fresh(mixed, guide, max(guide.size_for(math.inf, work), LEAST_SAMPLES), f"{purpose}, mixed")
    mixed_certificate = prove(mixed, fresh, order, guide, allowed)
    del fresh
    shares = _measured(run, order, weights, purpose, work)
    lower = least_share_at_least(shares, _FLOOR_PART * failure)
    evenness = evenness_at_least(shares, weights, _EVENNESS_PART * failure)
    ratio = max(mixed_certificate.ratio * evenness, min(lower / ceiling, 1))
    if _holds_all_that_fit(run, order):
        ratio = 1.0
    return FairCertificate(ratio, lower, max(min(mixed_certificate.upper, ceiling), lower))


def _holds_all_that_fit(run: Run, order: np.ndarray) -> bool:
    """Then every allowed set is a part of these seeds, as where `include` leaves no choice."""
    return not run.campaign.constraint.barring(order).fits(np.arange(run.campaign.elements)).any()


def _measured(run: Run, order: np.ndarray, weights: np.ndarray, purpose: str, work: float) -> Shares:
    """Most samples go to the groups that may be the least, and to those of much weight."""
    campaign = run.campaign
    assert campaign.fair is not None
    groups = range(len(weights))
    pilot = GroupPool(run, f"{purpose}, pilot", Stops(order))
    pilot.grow_by_work(np.ones(len(weights)), _PILOT_PART * work)
    run.control.report("scoring the seeds")
    lone = np.array([pilot.lone(group, order).sum() for group in groups]) / pilot.sizes
    guesses = (pilot.cut.sum(axis=1) + 1) / (pilot.sizes + 2)
    attention = np.maximum(((lone + guesses).min() / (lone + guesses)) ** 4, _LEAST_ATTENTION)
    sizes = pilot.sizes_for(attention / attention.sum() + weights / 2, work)
    hits = [group_stream(run, purpose, group).hits(range(sizes[group]), order).sum() for group in groups]
    own = np.bincount(campaign.fair[order % campaign.n] + 1, campaign.own_gains(order), len(weights) + 1)[1:]
    return Shares(np.array(hits), sizes, lone, guesses, np.minimum(own / campaign.group_values, 1))


def least_share_at_least(shares: Shares, failure: float) -> float:
    """Only the bound of the group that truly is least must hold, so the groups need not divide `failure`."""
    counts = zip(shares.hits, shares.sizes, strict=True)
    sampled = [share_at_least(hits, size, confidence(failure)) for hits, size in counts]
    return float(np.maximum(shares.lone + sampled, shares.own).min())


def evenness_at_least(shares: Shares, weights: np.ndarray, failure: float) -> float:
    """The largest r for which every group is shown to have r times the mixed share.

    Group g's claim is Σ ch·fh > 0, where ch is [h = g] − r·πh. A sample of group h pays ch times how far
    it is from the guess, at a stake of T over their number. The guesses and lone shares pay exactly. If the
    claim is false, the wealth has a mean of at most 1. Again only the least group's test must hold.

    The wealth's logarithm is concave in r, so if 0 and r pass, all between do.
    """
    hits, sizes, lone, guesses, _ = shares
    groups = np.eye(len(weights))
    evidence = -math.log(failure)
    likely = (lone + guesses).min() / (weights @ (lone + guesses))
    variances = (groups - likely * weights) ** 2 @ (guesses * (1 - guesses) / sizes)
    safe = _LARGEST_STAKE / (np.maximum(groups, weights) / sizes).max(axis=1)
    stakes = np.minimum(np.sqrt(2 * evidence / np.maximum(variances, 1e-300)), safe)

    def passes(evenness: float) -> bool:
        totals = stakes[:, None] * (groups - evenness * weights)
        sampled = hits * np.log1p(totals / sizes * (1 - guesses)) + (sizes - hits) * np.log1p(
            -totals / sizes * guesses
        )
        return bool(((sampled + totals * (guesses + lone)).sum(axis=1) >= evidence).all())

    passed = 0.0
    failed = 1.0 if passes(0) else 0.0
    for _ in range(_BISECTIONS):
        evenness = (passed + failed) / 2
        if passes(evenness):
            passed = evenness
        else:
            failed = evenness
    return passed
