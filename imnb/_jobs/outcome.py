"""One answer as it leaves the ranks: vertex numbers, plain values, and every rank's accounts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imnb._algorithms import sketch
from imnb._algorithms.choice import Choice
from imnb._jobs.accounts import accounts_of
from imnb._proof.certificate import Certificate
from imnb._proof.guide import Guide
from imnb._proof.history import record_stage
from imnb._sampling.growth import Halt
from imnb._sampling.run import Run
from imnb._settings.options import Settings


@dataclass
class Outcome:
    """`fields` are those of `Result` that need no labels."""

    order: np.ndarray
    settings: Settings
    fields: dict[str, Any]


def conclude(run: Run, choice: Choice, guide: Guide, certificate: Certificate) -> Outcome:
    """Every rank calls this together; only rank 0's outcome has all the accounts."""
    score = certificate.score
    total = run.campaign.total_value
    sampled = choice.guide is not None
    lower = score.lower
    upper = certificate.upper
    guarantee = choice.guarantee
    if run.settings.algorithm == "sketch":
        guarantee = sketch.confirmed_guarantee(run, guarantee, lower)
    if choice.certificate is None:
        record_stage(run, guide.pool.size, lower, upper, certificate.ratio)
    run.findings.notes.extend(run.campaign.model.notes(run.network))
    if sampled:
        _add_notes(run)
    fields = {
        "gains": (np.diff(score.shares, prepend=0) * total).tolist(),
        "spread": float(score.shares[-1] * total),
        "spread_interval": tuple((score.intervals[-1] * total).tolist()),
        "certified": float(certificate.ratio),
        "guarantee": guarantee,
        "samples": guide.pool.size if sampled else 0,
        **accounts_of(run),
        "history": run.findings.history,
        "notes": run.findings.notes,
        "details": {
            "audience_value": total,
            "spread_at_least": float(lower * total),
            "optimum_at_most": float(upper * total),
            "prefix_intervals": (score.intervals * total).tolist(),
            "scoring_samples": score.samples,
            **guide.pool.details(sampled),
            "ranks": run.comm.size,
            "threads": run.workers.count,
            **{name: value() if callable(value) else value for name, value in run.findings.details.items()},
        },
    }
    return Outcome(choice.order, _settings_that_repeat(run, choice), fields)


def _settings_that_repeat(run: Run, choice: Choice) -> Settings:
    """Memory depends on the machine, so it is no setting. A cap on samples stops at the same point."""
    if choice.halt is Halt.MAX_MEMORY:
        return replace(run.settings, max_samples=choice.last_size)
    return run.settings


def _add_notes(run: Run) -> None:
    settings = run.settings
    campaign = run.campaign
    if settings.selector == "greediris":
        per_part = int(np.ceil(round(settings.alpha * campaign.k, 9)))
        if settings.parts * per_part < 4 * campaign.k:
            run.findings.notes.append(
                f"With parts={settings.parts} and alpha={settings.alpha:g} the receiver sees at most "
                f"{settings.parts * per_part:,} candidates for {campaign.k:,} seeds. Fewer than about "
                "four a seed can cost spread: raise parts or alpha."
            )
    if settings.algorithm == "opim" and not settings.certify:
        run.findings.notes.append(
            "OPIM stops as soon as its target is certified, which can cost a tenth of the spread against "
            "IMM at the same epsilon. A smaller epsilon wins that back."
        )
