"""What an algorithm hands over to be certified, and the steps that the sampling algorithms share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from imnb_adapters.notes import Note, NoteKind

from imnb._proof.best_cover import sound_selection
from imnb._proof.certificate import Certificate
from imnb._proof.fresh import Fresh
from imnb._proof.guide import Guide
from imnb._proof.history import offer
from imnb._proof.pilot import greedy_guide
from imnb._runtime.clock import current_clock
from imnb._sampling.cutting import CUT_GIANTS
from imnb._sampling.growth import Growth, Halt
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import selection_bytes

_FIRST_OFFER_SECONDS = 1.0
_OFFER_SPACING = 6  # times the seconds so far; closer offers lose less to an interrupt, and slow the run


@dataclass(frozen=True)
class Choice:
    """An algorithm without samples has no `guide`. One that stops by the proof brings its `certificate`."""

    order: np.ndarray
    guarantee: float | None = None
    guide: Guide | None = None
    certificate: Certificate | None = None
    halt: Halt | None = None
    fresh: Fresh | None = None  # samples that were drawn already, and can serve the proof
    failure_part: float = 1.0  # for the proof: less where such samples had a say in when to stop
    last_size: int = 0  # of the pool, where a limit stopped it after these seeds were chosen


def growth_for(run: Run, **rules: Any) -> Growth:
    """The usual rules for a pool that seeds are selected on, but for those given."""
    usual: dict[str, Any] = {
        "work_bytes": selection_bytes,
        "cutting": CUT_GIANTS,
        "on_step": _offering_now_and_then(run),
    }
    return Growth(run, **usual | rules)


def offered(run: Run, pool: Pool, selection: Selection) -> Guide:
    """The selection's seeds, which become the answer if the run is interrupted before the next."""
    guide = Guide.with_discord(run, pool, selection._replace(picks=run.campaign.filled(selection.picks)))
    offer(run, guide)
    return guide


def final_selection(
    growth: Growth, pool: Pool, selection: Selection | None = None
) -> tuple[Guide, Halt | None]:
    selection, halt = sound_selection(growth, pool, selection)
    return offered(growth.run, pool, selection), halt


def promised(run: Run, guide: Guide, halt: Halt | None, ratio: float, proved: bool = True) -> float | None:
    """The guarantee, unless the run drew fewer samples than its theory needs."""
    if halt:
        text = (
            f"Stopped by {halt} at {guide.pool.size:,} samples, so theory promises nothing in "
            "advance. The certified share still holds."
        )
        run.findings.notes.append(Note(text, NoteKind.SHORTFALL))
    elif not proved:
        run.findings.notes.append(
            "The allowed seeds reach so little of the audience that the samples were capped, so theory "
            "promises nothing in advance. The certified share still holds."
        )
    holds = proved and not halt and not run.campaign.has_rival_limits
    return max(0.0, ratio) if holds else None


def _offering_now_and_then(run: Run) -> Callable[[Pool], None]:
    """A long stretch of sampling pauses for greedy, so that an interrupt finds seeds to hand back."""
    due = _FIRST_OFFER_SECONDS

    def on_step(pool: Pool) -> None:
        nonlocal due
        if not run.campaign.target and run.agreed(current_clock().working_seconds() > due):
            guide = greedy_guide(run, pool)
            offer(run, guide._replace(order=run.campaign.filled(guide.order)))
            due = _OFFER_SPACING * current_clock().working_seconds()

    return on_step
