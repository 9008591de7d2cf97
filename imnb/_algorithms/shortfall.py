"""Why a certificate falls short of its goal, what would close the gap, and how to say so."""

import enum
import math
from typing import NamedTuple

from imnb_adapters.notes import Note, NoteKind

from imnb._proof.certificate import Certificate
from imnb._sampling.growth import Halt

_EXPONENT = 1.7  # on real graphs, halving the sampling error takes 2 to this power times the samples
_MARGIN = 1.25  # a stage that just misses costs a whole further one
_NARROW = 0.15  # of the gap that the goal allows: sampling error is not brought below this
_SMALL_ERROR = 0.004  # beside a gap that samples cannot close, less is not worth working for


class End(enum.StrEnum):
    """Why a run ended, where no limit of the user's did."""

    GOAL = "goal"
    ALLOWANCE = "allowance"
    BOUND = "bound"


class Remedy(NamedTuple):
    growth: float = 1.0  # times the samples; with 1, only a longer search for the bound can help
    fewer_stops: bool = False
    reaches_goal: bool = True


def sampling_error(certificate: Certificate) -> float:
    losses = certificate.losses
    return max(1 - certificate.ratio - losses.bound - losses.stops, 1e-9)


def remedy_for(certificate: Certificate, goal: float) -> Remedy:
    losses = certificate.losses
    error = sampling_error(certificate)
    spare = 1 - goal - losses.bound - losses.stops
    if spare > _NARROW * (1 - goal):
        return Remedy(_growth(error, spare))
    if losses.stops > max(error, losses.bound):
        return Remedy(fewer_stops=True)
    tolerable = max(min(_SMALL_ERROR, (1 - goal) / 2), (losses.bound + losses.stops) / 4)
    return Remedy(_growth(error, tolerable) if error > tolerable else 1.0, reaches_goal=False)


def is_small_error(certificate: Certificate) -> bool:
    return sampling_error(certificate) <= _SMALL_ERROR


def shortfall_note(certificate: Certificate, samples: int, goal: float, end: End | Halt) -> Note:
    proved = math.floor(1e4 * certificate.ratio) / 100
    opening = f"Stopped by {end}" if isinstance(end, Halt) else "More samples cannot close the gap"
    text = f"{opening}: {proved:g}% is certified on {samples:,} samples, not the {100 * goal:.10g}% aimed at."
    return Note(f"{text} {_main_cause(certificate, end)}", NoteKind.SHORTFALL)


def _growth(error: float, wanted: float) -> float:
    return max(_MARGIN * (error / wanted) ** _EXPONENT, _MARGIN)


def _main_cause(certificate: Certificate, end: End | Halt) -> str:
    losses = certificate.losses
    if end is not End.BOUND and sampling_error(certificate) >= max(losses.bound, losses.stops):
        return "Most of the gap is sampling error, which more samples would shrink."
    if losses.stops > losses.bound:
        return "Most of the gap comes of cutting giant samples short, which spares much work."
    search = "" if losses.is_final else " A far longer search might lower it."
    return (
        f"The bound on the optimum lies {losses.bound:.2%} above the best seeds found, even on the same "
        f"samples, so the seeds may well be better than is proved.{search}"
    )
