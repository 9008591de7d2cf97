"""One answer as it leaves the ranks: vertex numbers, plain values, and every rank's accounts."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from imnb._algorithms import sketch
from imnb._algorithms.choice import Choice, record_round
from imnb._algorithms.scoring import Score, own_share
from imnb._sampling.rank import Rank
from imnb._sampling.tables import rescaling_notes
from imnb._settings.option import SAMPLING


@dataclass
class Outcome:
    """`fields` are those of `Result` that need no labels."""

    order: np.ndarray
    fields: dict[str, Any]


def conclude(rank: Rank, choice: Choice, score: Score) -> Outcome:
    """Every rank calls this together; only rank 0's outcome has all the accounts."""
    total, pool = rank.campaign.total_value, choice.pool
    algorithm = rank.settings.get("algorithm")
    lower = max(score.lower if choice.lower is None else choice.lower, own_share(rank, choice.order))
    upper, guarantee = max(choice.upper, lower), choice.guarantee
    if algorithm == "sketch":
        guarantee = sketch.confirmed_guarantee(rank, guarantee, lower)
    record_round(rank, pool.size, lower, upper)
    _add_notes(rank, choice)
    accounts = _gathered_accounts(rank)
    traffic = sum((Counter(account["traffic"]) for account in accounts), Counter())
    timings: defaultdict[str, float] = defaultdict(float)
    for span in rank.clock.spans:
        phase = "selection" if span.phase in ("sender selection", "receiver waiting") else span.phase
        timings[phase] += span.seconds
    fields = {
        "gains": (np.diff(score.shares, prepend=0) * total).tolist(),
        "spread": float(score.shares[-1] * total),
        "spread_interval": tuple(end * total for end in score.intervals[-1]),
        "certified": float(lower / upper),
        "guarantee": guarantee,
        "samples": pool.size if algorithm in SAMPLING else 0,
        "timings": dict(timings),
        "traffic": {
            "bytes": traffic["bytes"],
            "collectives": rank.traffic["collectives"],
            "messages": traffic["messages"],
        },
        "history": rank.history,
        "notes": rank.notes,
        "timeline": [span for account in accounts for span in account["timeline"]],
        "details": {
            "audience_value": total,
            "spread_at_least": float(lower * total),
            "optimum_at_most": float(upper * total),
            "prefix_intervals": [[low * total, high * total] for low, high in score.intervals],
            "scoring_samples": score.samples,
            "sentinels": pool.sentinels if algorithm in SAMPLING else 0,
            "members": pool.members,
            "ranks": rank.comm.size,
            "threads": rank.workers.count,
            **{name: value() if callable(value) else value for name, value in rank.details.items()},
        },
    }
    return Outcome(choice.order, fields)


def _add_notes(rank: Rank, choice: Choice) -> None:
    settings, campaign = rank.settings, rank.campaign
    rank.notes += rescaling_notes(rank.network, campaign.model)
    if settings.get("selector") == "greediris":
        per_part = int(np.ceil(round(settings["alpha"] * campaign.k, 9)))
        if settings["parts"] * per_part < 4 * campaign.k:
            rank.notes.append(
                f"With parts={settings['parts']} and alpha={settings['alpha']:g} the receiver sees at most "
                f"{settings['parts'] * per_part:,} candidates for {campaign.k:,} seeds. Fewer than about "
                "four a seed can cost spread: raise parts or alpha."
            )
    if settings.get("algorithm") == "opim":
        rank.notes.append(
            "OPIM stops as soon as its target is certified, which can cost a tenth of the spread against "
            "IMM at the same epsilon. A smaller epsilon wins that back."
        )


def _gathered_accounts(rank: Rank) -> list[dict[str, Any]]:
    timeline = [
        {"rank": rank.comm.rank, "thread": thread, **vars(span)}
        for thread, clock in enumerate([rank.clock, *rank.clock.threads])
        for span in clock.spans
    ]
    account = {"timeline": timeline, "traffic": dict(rank.traffic)}
    if rank.comm.size == 1:
        return [account]
    messages = rank.comm.gather(np.frombuffer(json.dumps(account).encode(), np.uint8))
    return [json.loads(message.tobytes()) for message in messages]
