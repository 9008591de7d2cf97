"""Expectation maximization for edge probabilities (Saito, Nakano and Kimura, 2008), with a prior.

The E step shares the credit for each follower among its parents and the background. The M step sets an edge's
probability to its credit over its chances, shrunk toward the prior. LT differs in three places: the parents'
weights add up, chances are reweighted, and a vertex's weights may not exceed 1.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from imnb._learning.exposures import Evidence, Walker
from imnb._learning.prior import Factors, Record, Strengths, shrink_edges
from imnb._learning.scoring import LEAST, MOST, Prediction
from imnb._models.models import model_named
from imnb._runtime.jit import kernel

_MOST_STEPS = 60
_MOST_REWEIGHTINGS = 6


class Estimate(NamedTuple):
    """The state of EM."""

    p: np.ndarray
    chances: np.ndarray
    senders: Factors
    receivers: Factors


MStep: TypeAlias = Callable[[Estimate, Record], Estimate]


class EM:
    """Fits to the evidence from one part of a log. A fit ends when less than `tolerance` of it moves."""

    def __init__(self, walker: Walker, evidence: Evidence, model: str, tolerance: float) -> None:
        self.walker = walker
        self.evidence = evidence
        self._threshold_model = model_named(model).shared_coin
        self._tolerance = tolerance
        # Acts that no neighbour prompted measure the background. Left to EM it would take the edges' credit,
        # since whoever acts stops gathering exposures, and so seems to have needed few.
        occasions = len(evidence.part.cascades) * len(evidence.part.vertices)
        self._background = min(max(evidence.unprompted / max(occasions, 1), LEAST), MOST)

    def fit(self, strengths: Strengths, start: Estimate | None = None) -> Estimate:
        """`start` may be a fit to another part of the log."""
        first = self._flat() if start is None else start._replace(chances=self.evidence.chances)
        return self._fit(first, _shrinking(strengths))

    def refit(self, strengths: Strengths, start: Estimate) -> Estimate:
        """Go on from a fit to this part under other strengths, without another walk through the log."""
        return self._converged(start, _shrinking(strengths))

    def fit_constant(self) -> Estimate:
        """One probability for all edges."""
        return self._fit(self._flat(), self._pooling)

    def prediction(self, estimate: Estimate) -> Prediction:
        p = estimate.p
        if self._threshold_model:
            p = p.copy()
            _limit_rows(self.walker.network.offsets, 1 / p + estimate.chances, p)
        return Prediction(p, self._background, self._threshold_model)

    def _flat(self) -> Estimate:
        walker = self.walker
        chances = self.evidence.chances
        rate = (len(self.evidence.parent_starts) - 0.5) / (chances.sum() + 1)
        senders = Factors.flat(1.0, walker.network.sources, walker.out_degrees)
        receivers = Factors.flat(rate, walker.targets, walker.in_degrees)
        return Estimate(np.full(len(chances), rate), chances, senders, receivers)

    def _fit(self, first: Estimate, m_step: MStep) -> Estimate:
        estimate = self._converged(first, m_step)
        for _ in range(_MOST_REWEIGHTINGS if self._threshold_model else 0):
            before = estimate
            estimate = self._converged(self._reweighted(estimate), m_step)
            if _change(before.p, estimate.p, estimate.chances) < 10 * self._tolerance:
                break
        return estimate

    def _converged(self, estimate: Estimate, m_step: MStep) -> Estimate:
        starts = self.evidence.parent_starts
        parents = self.evidence.parents
        for _ in range(_MOST_STEPS):
            self.walker.control.check()
            p = estimate.p
            credit = np.zeros(len(estimate.p))
            _share_credit(starts, parents, p, self._background, self._threshold_model, credit)
            estimate = m_step(estimate, Record(credit, estimate.chances))
            if _change(p, estimate.p, estimate.chances) < self._tolerance:
                break
        return estimate

    def _pooling(self, old: Estimate, record: Record) -> Estimate:
        # Under LT, a vertex whose weights are cut to add up to 1 says nothing more about the constant.
        ceilings = MOST / (self.walker.in_degrees[self.walker.targets] if self._threshold_model else 1)
        free = (old.p < ceilings) | (ceilings == np.max(ceilings))
        constant = (record.credit @ free + 0.5) / (record.chances @ free + 1)
        return old._replace(p=np.minimum(np.full(len(old.p), constant), ceilings))

    def _reweighted(self, estimate: Estimate) -> Estimate:
        """At LT's maximum likelihood, a weight is its credit over F = Σ 1/(1 − S), summed over the edge's
        resisted exposures to a total weight S. Setting the chances to F would oscillate wherever most of
        the exposed act, so they take a Newton step toward it."""
        first, second = self.walker.idle_sums(self.evidence.part, self.prediction(estimate).p)
        step = np.divide(first, second, out=np.zeros(len(first)), where=second > 0)
        return estimate._replace(chances=estimate.chances + step * (first - estimate.chances))


def _shrinking(strengths: Strengths) -> MStep:
    def m_step(old: Estimate, record: Record) -> Estimate:
        senders = old.senders.refitted(old.receivers, record, strengths.sender, strengths.edge)
        receivers = old.receivers.refitted(senders, record, strengths.receiver, strengths.edge)
        p = np.empty(len(old.p))
        shrink_edges(senders, receivers, record, strengths.edge, p)
        return old._replace(p=p, senders=senders, receivers=receivers)

    return m_step


@kernel
def _change(before: np.ndarray, after: np.ndarray, chances: np.ndarray) -> float:
    """The share of the expected successes that moved."""
    moved = 0.0
    total = LEAST
    for edge in range(len(chances)):
        moved += abs(after[edge] - before[edge]) * chances[edge]
        total += after[edge] * chances[edge]
    return moved / total


@kernel
def _share_credit(
    starts: np.ndarray,
    parents: np.ndarray,
    p: np.ndarray,
    background: float,
    threshold_model: bool,
    credit: np.ndarray,
) -> None:
    """Add each edge's expected successes to `credit`."""
    for follower in range(len(starts) - 1):
        total = 0.0
        idle = 1.0
        for place in range(starts[follower], starts[follower + 1]):
            total += p[parents[place]]
            idle *= 1 - p[parents[place]]
        inverse = 1 / (background + (1 - background) * (total if threshold_model else 1 - idle))
        if threshold_model:
            inverse *= 1 - background
        for place in range(starts[follower], starts[follower + 1]):
            credit[parents[place]] += p[parents[place]] * inverse


@kernel
def _limit_rows(offsets: np.ndarray, precisions: np.ndarray, weights: np.ndarray) -> None:
    """Bring each vertex's weights down to a sum of `MOST`, the least certain ones furthest.

    A Lagrange multiplier acts as further failed chances for every edge of the row. Newton's method finds it.
    """
    for vertex in range(len(offsets) - 1):
        first = offsets[vertex]
        end = offsets[vertex + 1]
        multiplier = total = 0.0
        for _ in range(50):
            total = slope = 0.0
            for edge in range(first, end):
                weight = weights[edge] * precisions[edge] / (precisions[edge] + multiplier)
                total += weight
                slope += weight / (precisions[edge] + multiplier)
            if total < MOST + LEAST:
                break
            multiplier += (total / MOST - 1) * total / slope
        if multiplier:
            for edge in range(first, end):
                weights[edge] *= precisions[edge] / (precisions[edge] + multiplier) * MOST / total
