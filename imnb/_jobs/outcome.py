"""One answer as it leaves the ranks: vertex numbers, plain values, and every rank's accounts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from imnb._algorithms import sketch
from imnb._algorithms.choice import Choice
from imnb._jobs.accounts import accounts_of
from imnb._proof.certificate import Certificate
from imnb._proof.guide import Guide
from imnb._proof.history import record_round
from imnb._sampling.rank import Rank
from imnb._sampling.tables import rescaling_notes
from imnb._settings.options import Settings


@dataclass
class Outcome:
    """`fields` are those of `Result` that need no labels."""

    order: np.ndarray
    settings: Settings
    fields: dict[str, Any]


def conclude(rank: Rank, choice: Choice, guide: Guide, certificate: Certificate) -> Outcome:
    """Every rank calls this together; only rank 0's outcome has all the accounts."""
    score, total, sampled = certificate.score, rank.campaign.total_value, choice.guide is not None
    lower, upper, guarantee = score.lower, certificate.upper, choice.guarantee
    if rank.settings.algorithm == "sketch":
        guarantee = sketch.confirmed_guarantee(rank, guarantee, lower)
    if choice.certificate is None:
        record_round(rank, guide.samples, lower, upper, certificate.share)
    rank.findings.notes.extend(rescaling_notes(rank.network, rank.campaign.model))
    if sampled:
        _add_notes(rank)
    fields = {
        "gains": (np.diff(score.shares, prepend=0) * total).tolist(),
        "spread": float(score.shares[-1] * total),
        "spread_interval": tuple(end * total for end in score.intervals[-1]),
        "certified": float(certificate.share),
        "guarantee": guarantee,
        "samples": guide.samples if sampled else 0,
        **accounts_of(rank),
        "history": rank.findings.history,
        "notes": rank.findings.notes,
        "details": {
            "audience_value": total,
            "spread_at_least": float(lower * total),
            "optimum_at_most": float(upper * total),
            "prefix_intervals": [[low * total, high * total] for low, high in score.intervals],
            "scoring_samples": score.samples,
            "sentinels": guide.sentinels if sampled else 0,
            "members": guide.members,
            "work": guide.work,
            "ranks": rank.comm.size,
            "threads": rank.workers.count,
            **{name: value() if callable(value) else value for name, value in rank.findings.details.items()},
        },
    }
    return Outcome(choice.order, rank.settings, fields)


def _add_notes(rank: Rank) -> None:
    settings, campaign = rank.settings, rank.campaign
    if settings.selector == "greediris":
        per_part = int(np.ceil(round(settings.alpha * campaign.k, 9)))
        if settings.parts * per_part < 4 * campaign.k:
            rank.findings.notes.append(
                f"With parts={settings.parts} and alpha={settings.alpha:g} the receiver sees at most "
                f"{settings.parts * per_part:,} candidates for {campaign.k:,} seeds. Fewer than about "
                "four a seed can cost spread: raise parts or alpha."
            )
    if settings.algorithm == "opim" and not settings.certify:
        rank.findings.notes.append(
            "OPIM stops as soon as its target is certified, which can cost a tenth of the spread against "
            "IMM at the same epsilon. A smaller epsilon wins that back."
        )
