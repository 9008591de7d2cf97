"""What an algorithm hands over to be certified, and the steps that the sampling algorithms share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imnb._proof.best_cover import FINE_STEPS, best_cover_at_most, usual_steps
from imnb._proof.certificate import Certificate
from imnb._proof.guide import Guide
from imnb._proof.history import offer
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select, selector_ratio


@dataclass(frozen=True)
class Choice:
    """An algorithm without samples has no `guide`. One that stops by the proof brings its `certificate`."""

    order: np.ndarray
    guarantee: float | None = None
    guide: Guide | None = None
    certificate: Certificate | None = None


def offered(pool: Pool, selection: Selection) -> Guide:
    """The selection's seeds, which become the answer if the run is interrupted before the next."""
    order = pool.rank.campaign.filled(np.concatenate([pool.stops, selection.picks]))
    guide = Guide.of(pool, order, pool.dropped + selection.cover)
    offer(pool.rank, guide)
    return guide


def final_selection(growth: Growth, selection: Selection | None = None) -> Guide:
    if growth.pool.sentinels:
        return checked_selection(growth, selection)[0]
    return offered(growth.pool, selection or select(growth.pool))


def checked_selection(
    growth: Growth, selection: Selection | None = None, steps: Sequence[float] = ()
) -> tuple[Guide, int]:
    """The seeds and a bound on the best cover, with fewer sentinels if they cost the selector its ratio."""
    while True:
        pool = growth.pool
        selection = selection or select(pool)
        best_cover = best_cover_at_most(pool, selection.picks, steps)
        allowed = (pool.dropped + selection.cover) / selector_ratio(pool.rank)
        if best_cover > allowed and (steps or usual_steps(pool)) != FINE_STEPS:
            best_cover = min(best_cover, best_cover_at_most(pool, selection.picks, FINE_STEPS))
        if not pool.sentinels or best_cover <= allowed or growth.halted_by:
            return offered(pool, selection), best_cover
        growth.redraw_with_fewer_sentinels()
        selection = None


def promised(growth: Growth, ratio: float, proved: bool = True) -> float | None:
    """The guarantee, unless the run drew fewer samples than its theory needs."""
    notes = growth.rank.findings.notes
    if growth.halted_by:
        notes.append(
            f"Stopped by {growth.halted_by} at {growth.pool.size:,} samples, so theory promises nothing in "
            "advance. The certified share still holds."
        )
    elif not proved:
        notes.append(
            "The allowed seeds reach so little of the audience that the samples were capped, so theory "
            "promises nothing in advance. The certified share still holds."
        )
    holds = proved and not growth.halted_by and not growth.rank.campaign.has_rival_limits
    return max(0.0, ratio) if holds else None
