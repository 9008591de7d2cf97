"""A run so far: the rows of `Result.history`, and the seeds that an interrupt would leave."""

from typing import Any, NamedTuple

from imnb._proof.certificate import Certificate
from imnb._proof.guide import Guide
from imnb._runtime.clock import current_clock
from imnb._sampling.rank import Rank
from imnb._settings.options import Settings


class Checkpoint(NamedTuple):
    """Seeds without a certificate get one from whoever interrupts, so that other runs pay nothing."""

    guide: Guide
    certificate: Certificate | None
    settings: Settings
    history: list[dict[str, Any]]


def offer(rank: Rank, guide: Guide, certificate: Certificate | None = None) -> None:
    if rank.comm.rank == 0:
        rank.control.deliver(Checkpoint(guide, certificate, rank.settings, list(rank.findings.history)))


def record_round(
    rank: Rank, samples: int, lower: float, upper: float, certified: float | None = None
) -> None:
    """Add a row, in place of any for the same samples. `lower` and `upper` are shares of the audience."""
    total, history = rank.campaign.total_value, rank.findings.history
    history[:] = [row for row in history if row["samples"] < samples]
    history.append(
        {
            "round": len(history) + 1,
            "samples": samples,
            "lower": float(lower * total),
            "upper": float(upper * total),
            "certified": float(min(lower / upper, 1) if certified is None else certified),
            "seconds": current_clock().now(),
        }
    )
