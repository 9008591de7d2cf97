"""Choosing the prior's three strengths by cross-validation, one at a time."""

import itertools
from typing import NamedTuple

from imnb._learning.cascades import Part
from imnb._learning.em import EM, Estimate
from imnb._learning.exposures import Evidence, Walker
from imnb._learning.prior import Strengths
from imnb._learning.scoring import total_loss

_LADDER = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 10_000.0)
_FIRST: tuple[int, ...] = (3, 3, 3)  # rungs
_TOLL = 0.3  # the loss, in nats, that each weaker rung must save: where the log is silent, the prior decides
_FOLDS = 5
_ENOUGH_WORK = 2_000_000  # edges visited to judge a trial; a large log needs only one fold, or part of one
_ENOUGH_CASCADES = 10
_TOLERANCE = 0.01


class Tuned(NamedTuple):
    strengths: Strengths
    estimate: Estimate  # under them, on most of the part
    evidence: Evidence  # of the whole part


class _Fold(NamedTuple):
    em: EM
    aside: Part
    judged: Part  # as much of `aside` as it takes


class _Trial(NamedTuple):
    rungs: tuple[int, ...]
    estimates: list[Estimate]  # by fold
    loss: float


def choose_strengths(walker: Walker, part: Part, model: str) -> Tuned:
    work = walker.network.m + walker.work(part) / _FOLDS
    count = int(min(max(_ENOUGH_WORK // work, 1), _FOLDS, len(part.units)))
    folds = [_fold(walker, part, model, (fold + 0.5) / _FOLDS) for fold in range(count)]
    best = _trial(folds, _FIRST, None)
    tried = {_FIRST}
    improved = True
    while improved:
        improved = False
        for place, step in itertools.product((2, 1, 0), (1, -1)):
            while (rungs := _moved(best.rungs, place, step)) not in tried:
                tried.add(rungs)
                walker.control.report(f"choosing the prior's strength, trial {len(tried)}")
                if (trial := _trial(folds, rungs, best)).loss < best.loss:
                    best = trial
                    improved = True
    evidence = folds[0].em.evidence.joined(walker.evidence(folds[0].aside))
    return Tuned(_strengths(best.rungs), best.estimates[0], evidence)


def _fold(walker: Walker, part: Part, model: str, phase: float) -> _Fold:
    rest, aside = part.split(1 / _FOLDS, phase)
    share = _ENOUGH_WORK / max(walker.work(aside), 1)
    plenty = share < 1 and aside.by_cascade and len(aside.units) * share >= _ENOUGH_CASCADES
    judged = aside.split(share, 0.5)[1] if plenty else aside
    return _Fold(EM(walker, walker.evidence(rest), model, _TOLERANCE), aside, judged)


def _trial(folds: list[_Fold], rungs: tuple[int, ...], start: _Trial | None) -> _Trial:
    strengths = _strengths(rungs)
    estimates = []
    loss = -_TOLL * sum(rungs)
    for at, (em, _, judged) in enumerate(folds):
        estimates.append(em.fit(strengths) if start is None else em.refit(strengths, start.estimates[at]))
        loss += total_loss(em.walker, judged, em.prediction(estimates[-1]))
    return _Trial(rungs, estimates, loss)


def _moved(rungs: tuple[int, ...], place: int, step: int) -> tuple[int, ...]:
    rung = min(max(rungs[place] + step, 0), len(_LADDER) - 1)
    return (*rungs[:place], rung, *rungs[place + 1 :])


def _strengths(rungs: tuple[int, ...]) -> Strengths:
    return Strengths(*(_LADDER[rung] for rung in rungs))
