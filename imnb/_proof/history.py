"""A run so far: the rows of `Result.history`, and the seeds that an interrupt would leave."""

from typing import Any, NamedTuple

from imnb._proof.certificate import Certificate
from imnb._proof.guide import Guide
from imnb._runtime.clock import current_clock
from imnb._sampling.run import Run
from imnb._settings.options import Settings


class Checkpoint(NamedTuple):
    """Seeds without a certificate get one from whoever interrupts, so that other runs pay nothing."""

    guide: Guide
    certificate: Certificate | None
    settings: Settings
    history: list[dict[str, Any]]


def offer(run: Run, guide: Guide, certificate: Certificate | None = None) -> None:
    if run.comm.rank == 0:
        run.control.deliver(Checkpoint(guide, certificate, run.settings, list(run.findings.history)))


def record_stage(run: Run, samples: int, lower: float, upper: float, certified: float | None = None) -> None:
    """Add a row, in place of any for the same samples. `lower` and `upper` are shares of the audience.

    Under `fair` they are of the least-reached group, and stay shares.
    """
    total = run.campaign.total_value if run.campaign.fair is None else 1
    history = run.findings.history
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
