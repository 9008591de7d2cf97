"""What an algorithm hands over to be certified, and the steps that the sampling algorithms share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imnb._algorithms.best_cover import FINE_STEPS, best_cover_at_most
from imnb._algorithms.bounds import POSSIBLE_SIZES, confidence, share_at_most
from imnb._algorithms.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._selection.lazy import Selection
from imnb._selection.selectors import select, selector_ratio


@dataclass
class Choice:
    """`upper` bounds the optimum's share. `lower` is set by an algorithm that has bounded its own seeds."""

    order: np.ndarray
    pool: Pool
    upper: float
    guarantee: float | None = None
    lower: float | None = None


def order_of(pool: Pool, selection: Selection) -> np.ndarray:
    return pool.rank.campaign.filled(np.concatenate([pool.stops, selection.picks]))


def optimum_at_most(pool: Pool, best_cover: int, possible_sizes: int = POSSIBLE_SIZES) -> float:
    return share_at_most(best_cover, pool.size, confidence(pool.rank.settings["failure"], possible_sizes))


def checked_selection(
    growth: Growth, selection: Selection | None = None, steps: Sequence[float] = ()
) -> tuple[np.ndarray, int]:
    """The seeds and a bound on the best cover, with fewer sentinels if they cost the selector its ratio."""
    while True:
        pool = growth.pool
        selection = selection or select(pool)
        best_cover = best_cover_at_most(pool, selection.picks, steps)
        allowed = (pool.dropped + selection.cover) / selector_ratio(growth.rank.settings)
        if best_cover > allowed:
            best_cover = min(best_cover, best_cover_at_most(pool, selection.picks, FINE_STEPS))
        if not pool.sentinels or best_cover <= allowed or growth.halted_by:
            return order_of(pool, selection), best_cover
        growth.redraw_with_fewer_sentinels()
        selection = None


def promised(growth: Growth, ratio: float, proved: bool = True) -> float | None:
    """The guarantee, unless the run drew fewer samples than its theory needs."""
    rank = growth.rank
    if growth.halted_by:
        rank.notes.append(
            f"Stopped by {growth.halted_by} at {growth.pool.size:,} samples, so theory promises nothing in "
            "advance. The certified share still holds."
        )
    elif not proved:
        rank.notes.append(
            "The allowed seeds reach so little of the audience that the samples were capped, so theory "
            "promises nothing in advance. The certified share still holds."
        )
    return max(0.0, ratio) if proved and not growth.halted_by else None


def record_round(rank: Rank, samples: int, lower: float, upper: float) -> None:
    """Add a row to the history, in place of any for the same samples."""
    total = rank.campaign.total_value
    rank.history = [row for row in rank.history if row["samples"] < samples]
    row = {"samples": samples, "lower": lower * total, "upper": upper * total, "seconds": rank.clock.now()}
    rank.history.append({"round": len(rank.history) + 1, **row})
