"""The best answer so far, for a run that is interrupted."""

import dataclasses
from collections.abc import Callable, Sequence

from imnb._algorithms.choice import Choice, offered
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, ranks_for
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_in_a_moment
from imnb._proof.history import Checkpoint
from imnb._runtime.clock import current_clock, phase
from imnb._runtime.site import Site
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._selection import greedy_plus
from imnb._settings.option import SAMPLING

_FIRST_OFFER_SECONDS, _OFFER_SPACING = 1.0, 6


def offering_now_and_then(rank: Rank) -> Callable[[Pool], None]:
    """A long stretch of sampling pauses for greedy, so that an interrupt finds seeds to hand back."""
    due = _FIRST_OFFER_SECONDS

    def on_step(pool: Pool) -> None:
        nonlocal due
        if rank.settings.algorithm in SAMPLING and rank.agreed(current_clock().now() > due):
            with phase("certificate"):
                offered(pool, greedy_plus.select(pool))
            due = _OFFER_SPACING * current_clock().now()

    return on_step


def conclude_interrupted(
    network: Network, site: Site, question: Question, checkpoints: Sequence[Checkpoint]
) -> Outcome:
    """The last seeds that were certified; or else the latest, certified here on a few fresh samples."""
    guide, proved, settings, history = ([each for each in checkpoints if each.certificate] or checkpoints)[-1]
    here = dataclasses.replace(settings, device="cpu", threads=0)
    with ranks_for(network, site, [question._replace(settings=here)]) as [rank], timed(rank) as clock:
        clock.origin -= history[-1]["seconds"] if history else 0
        rank.findings.history.extend(history)
        rank.findings.notes.append(
            f"Interrupted: these seeds were chosen on {guide.samples:,} samples, so theory promises nothing "
            "in advance. The certified share still holds."
        )
        fresh = draw_fresh(rank, guide, 0 if proved else size_in_a_moment(guide), purpose="interrupted")
        rank.findings.details["cost"] = Ledger().charge(fresh.pool, clock)
        certificate = proved or prove(fresh, guide.order, guide)
        outcome = conclude(rank, Choice(guide.order, None, guide, proved), guide, certificate)
    return dataclasses.replace(outcome, settings=settings)
