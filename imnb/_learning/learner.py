"""From a log to probabilities: set some cascades aside, choose the prior, score the fit, then fit on all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from imnb_adapters.errors import counted

from imnb._graph.network import Network
from imnb._graph.schemes import WEIGHTED_CASCADE, assign_probabilities
from imnb._learning.cascades import ROUNDING, Cascades, Part
from imnb._learning.em import EM, Estimate
from imnb._learning.exposures import Survey, Walker
from imnb._learning.scoring import Score, score
from imnb._learning.tuning import choose_strengths
from imnb._runtime.control import Control

FEWEST_FOLLOWERS = 10
_TOLERANCE = 0.002
_SOLE_TO_INFER_WINDOW = 50


class Learned(NamedTuple):
    p: np.ndarray  # by edge, in the network's order
    background: float
    survey: Survey
    refusals: int  # chances after which the exposed vertex never acted
    follows: np.ndarray  # of each tried edge, how often an act followed along it
    inferred_window: float | None
    aside: Part | None
    scores: dict[str, Score]  # on `aside`, if there is one


def learn_probabilities(
    network: Network,
    log: Cascades,
    model: str,
    holdout: float,
    seed: int,
    control: Control,
    left_out: Sequence[str] = (),
) -> Learned:
    """`left_out` tells of rows that were not read as acts, for the error if too few remain."""
    control.report("matching the log to the edges")
    walker = Walker(network, log, control)
    whole = Part.whole(log, network.n, seed)
    survey = walker.survey(whole)
    _refuse_too_little(survey, len(log.vertices), left_out)
    inferred_window = _narrow_window(walker, whole, survey)
    rest, aside = whole.split(holdout, np.random.default_rng(seed).random()) if holdout else (whole, None)
    strengths, estimate, evidence = choose_strengths(walker, rest, model)
    scores = {}
    if aside is not None:
        control.report("scoring on what was set aside")
        em = EM(walker, evidence, model, _TOLERANCE)
        estimate = em.fit(strengths, estimate)
        scores = _scores(em, estimate, aside)
        evidence = evidence.joined(walker.evidence(aside))
    control.report("fitting on the whole log")
    em = EM(walker, evidence, model, _TOLERANCE)
    p, background, _ = em.prediction(em.fit(strengths, estimate))
    is_tried = evidence.chances > 0
    refusals = int(evidence.chances.sum()) - survey.live_pairs - survey.late_pairs
    follows = np.bincount(evidence.parents, minlength=network.m)[is_tried]
    return Learned(p, background, survey, refusals, follows, inferred_window, aside, scores)


def _refuse_too_little(survey: Survey, acts: int, left_out: Sequence[str]) -> None:
    if survey.followers >= FEWEST_FOLLOWERS:
        return
    cure = "Give a longer log."
    if survey.late_pairs >= FEWEST_FOLLOWERS:
        cure = f"{survey.late_pairs:,} delays were longer than the window: widen it."
    elif survey.backward_pairs >= FEWEST_FOLLOWERS:
        cure = "Acts run against the edges. If an edge says who follows whom, use graph.reversed()."
    elif survey.tied_pairs >= FEWEST_FOLLOWERS:
        cure = "Neighbours mostly have equal times, which do not show who came first. Give finer times."
    raise ValueError(
        f"The log is too small to learn from: of its {counted(acts, 'act')}, {survey.followers:,} came after "
        f"a neighbour's in the same cascade, and at least {FEWEST_FOLLOWERS} must. "
        f"{' '.join([cure, *left_out])}"
    )


def _narrow_window(walker: Walker, whole: Part, survey: Survey) -> float | None:
    """Narrow the window to the longest delay that any follower needs, if that rules out many parents.

    Followers with one parent show how long influence takes. In a log kept in steps it takes one, and the
    neighbours who acted two steps before a follower are known to have failed.
    """
    if survey.sole < _SOLE_TO_INFER_WINDOW:
        return None
    given = walker.log
    walker.log = given._replace(window=min(given.window, survey.longest_wait * ROUNDING))
    if walker.survey(whole).live_pairs < 0.99 * survey.live_pairs:
        return survey.longest_wait
    walker.log = given
    return None


def _scores(em: EM, estimate: Estimate, aside: Part) -> dict[str, Score]:
    walker = em.walker
    learned = em.prediction(estimate)
    by_degree = assign_probabilities(WEIGHTED_CASCADE, walker.network.offsets, 0).astype(np.float64)
    predictions = {
        "learned": learned,
        "constant": em.prediction(em.fit_constant()),
        "wc": learned._replace(p=by_degree),
    }
    return {name: score(walker, aside, prediction) for name, prediction in predictions.items()}
