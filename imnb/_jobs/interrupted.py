"""The best answer so far, for a run that is interrupted."""

import dataclasses
from collections.abc import Sequence

from imnb_adapters.notes import Note, NoteKind

from imnb._algorithms.choice import Choice
from imnb._fair.stages import in_stages
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, Spent, accounts_after_stop, timed
from imnb._jobs.fair import with_fair_ratio
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, runs_for
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_after_interrupt
from imnb._proof.history import Checkpoint
from imnb._runtime.site import Site


def conclude_interrupted(
    network: Network,
    site: Site,
    question: Question,
    checkpoints: Sequence[Checkpoint],
    spent: Sequence[Spent] = (),
) -> Outcome:
    """The last seeds that were certified; or else the latest, certified here on a few fresh samples."""
    is_fair = question.campaign.fair is not None
    certified = [checkpoint for checkpoint in checkpoints if checkpoint.certificate and not is_fair]
    guide, proved, settings, history = (certified or checkpoints)[-1]
    if is_fair:  # the checkpoint may be of the plain run that comes first
        proved = None
        settings = question.settings.completed(network.n, 1)
        history = []
    here = question._replace(settings=dataclasses.replace(settings, device="cpu", threads=0))
    seconds_before = history[-1]["seconds"] if history else 0
    seconds_before = max([seconds_before, *(each.seconds for each in spent)])
    with runs_for(network, site, [here]) as [run], timed(run, seconds_before):
        run.findings.history.extend(history)
        text = (
            f"Interrupted: these seeds were chosen on {guide.pool.size:,} samples, so theory promises "
            "nothing in advance. The certified share still holds."
        )
        run.findings.notes.append(Note(text, NoteKind.SHORTFALL))
        run.findings.details["cost"] = Ledger().charge(run, guide.pool.size)
        certificate = proved
        if certificate is None:
            fresh = draw_fresh(run, guide, size_after_interrupt(guide), "interrupted")
            certificate = prove(run, fresh, guide.order, guide)
        if is_fair:
            answer, _ = in_stages(run, guide, guide.order, hurried=True)
            proved = certificate = with_fair_ratio(run, certificate, answer)
        outcome = conclude(run, Choice(guide.order, None, guide, proved), guide, certificate)
    if spent:
        outcome.fields |= accounts_after_stop(spent, outcome.fields["timeline"])
        outcome.fields["details"] |= {"ranks": len(spent), "threads": spent[0].threads}
    return dataclasses.replace(outcome, settings=settings)
