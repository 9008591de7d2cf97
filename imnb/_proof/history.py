"""The rows of `Result.history`."""

from imnb._runtime.clock import current_clock
from imnb._sampling.rank import Rank


def record_round(rank: Rank, samples: int, lower: float, upper: float) -> None:
    """Add a row, in place of any for the same samples. `lower` and `upper` are shares of the audience."""
    total, history = rank.campaign.total_value, rank.findings.history
    history[:] = [row for row in history if row["samples"] < samples]
    bounds = {"lower": lower * total, "upper": upper * total}
    history.append(
        {"round": len(history) + 1, "samples": samples, **bounds, "seconds": current_clock().now()}
    )
