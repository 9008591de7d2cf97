"""The prior that edges are shrunk toward: sender factor × receiver factor.

Each level is a gamma prior around the level above. An edge varies around the product of its ends' factors.
A vertex's factor varies around a power of its degree, times the level of its kind: weak, usual or strong.
Without kinds, a few persuasive senders would be pulled most of the way down to the rest.

A *strength* is a gamma's shape: the number of successes at which the data weigh as much as the prior does.
"""

from typing import NamedTuple, Self

import numpy as np

from imnb._learning.scoring import LEAST, MOST
from imnb._runtime.jit import inline, kernel

_RIDGE = np.array([1e-3, 4.0])  # precisions of normal priors around 0, on a line's level and on its slope
_LONGEST_STEP = 0.5


class Strengths(NamedTuple):
    sender: float
    receiver: float
    edge: float


class Kinds(NamedTuple):
    shares: np.ndarray
    levels: np.ndarray  # each kind's mean, as a multiple of the usual


_FIRST_KINDS = Kinds(np.array([0.05, 0.92, 0.03]), np.array([0.2, 1.0, 6.0]))
_USUAL = 1


class Record(NamedTuple):
    """By edge, how often it is thought to have succeeded, and how often it could have."""

    credit: np.ndarray
    chances: np.ndarray


class Factors(NamedTuple):
    """One factor for each vertex, as a sender or as a receiver."""

    values: np.ndarray
    ends: np.ndarray  # this side's vertex of each edge
    terms: np.ndarray  # two rows by vertex: 1, and the centred log of the degree
    line: np.ndarray  # their coefficients in the log of a usual vertex's mean
    kinds: Kinds

    @classmethod
    def flat(cls, level: float, ends: np.ndarray, degrees: np.ndarray) -> Self:
        logs = np.log(np.maximum(degrees, 1))
        terms = np.stack([np.ones(len(degrees)), logs - np.average(logs, weights=degrees)])
        return cls(np.full(len(degrees), level), ends, terms, np.array([np.log(level), 0]), _FIRST_KINDS)

    def refitted(self, other: "Factors", record: Record, strength: float, edge_strength: float) -> Self:
        """The factors' posterior means, and one EM step for the line and the kinds."""
        n = len(self.values)
        counts, values = np.zeros((n, 2)), np.empty(n)
        by_vertex, by_kind = np.zeros((2, n)), np.zeros((4, len(self.kinds.levels)))
        _count_by_vertex(self, other, record, edge_strength, counts)
        _posteriors(np.exp(self.line @ self.terms), self.kinds, strength, counts, values, by_vertex, by_kind)
        return self._replace(
            values=values, line=self._next_line(*by_vertex), kinds=self._next_kinds(*by_kind[:3])
        )

    def _next_line(self, seen: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """One scoring step of a negative binomial regression on the log of the degree."""
        gradient = self.terms @ (seen - expected) - _RIDGE * self.line
        step = np.linalg.solve((self.terms * expected) @ self.terms.T + np.diag(_RIDGE), gradient)
        return self.line + step / max(1, np.abs(step).max() / _LONGEST_STEP)

    def _next_kinds(self, members: np.ndarray, seen: np.ndarray, expected: np.ndarray) -> Kinds:
        """The first guess counts as one more member and one more success."""
        levels = (seen + 1) / (expected / self.kinds.levels + 1 / _FIRST_KINDS.levels)
        return Kinds((members + _FIRST_KINDS.shares) / (members.sum() + 1), levels / levels[_USUAL])


@inline
def _shrunk(mean: float, strength: float, successes: float, trials: float) -> float:
    """The posterior mean of a rate."""
    return mean * (strength + successes) / (strength + mean * trials)


@kernel
def shrink_edges(
    senders: Factors, receivers: Factors, record: Record, strength: float, p: np.ndarray
) -> None:
    for edge in range(len(p)):
        mean = min(senders.values[senders.ends[edge]] * receivers.values[receivers.ends[edge]], MOST)
        p[edge] = min(max(_shrunk(mean, strength, record.credit[edge], record.chances[edge]), LEAST), MOST)


@kernel
def _count_by_vertex(
    side: Factors, other: Factors, record: Record, edge_strength: float, counts: np.ndarray
) -> None:
    """Each vertex's successes and trials. A much-tried edge counts for less: its record is partly its own."""
    for edge in range(len(side.ends)):
        if record.chances[edge]:
            vertex = side.ends[edge]
            trials = record.chances[edge] * other.values[other.ends[edge]]
            weight = edge_strength / (edge_strength + trials * side.values[vertex])
            counts[vertex, 0] += weight * record.credit[edge]
            counts[vertex, 1] += weight * trials


@kernel
def _posteriors(
    usual: np.ndarray,
    kinds: Kinds,
    strength: float,
    counts: np.ndarray,
    values: np.ndarray,
    by_vertex: np.ndarray,
    by_kind: np.ndarray,
) -> None:
    """Fill in each vertex's posterior mean, and sum the weighted successes that were seen and expected.

    `by_vertex` has a row for each of those two. `by_kind` has a row of members before them, and one of
    scratch after.
    """
    members, seen, expected, odds = by_kind[0], by_kind[1], by_kind[2], by_kind[3]
    for vertex in range(len(values)):
        successes, trials = counts[vertex, 0], counts[vertex, 1]
        likeliest, total = -np.inf, 0.0
        for kind, level in enumerate(kinds.levels):
            surplus = np.log1p(level * usual[vertex] * trials / strength)
            odds[kind] = successes * np.log(level) - (strength + successes) * surplus
            likeliest = max(likeliest, odds[kind])
        for kind, share in enumerate(kinds.shares):
            odds[kind] = share * np.exp(odds[kind] - likeliest)
            total += odds[kind]
        values[vertex] = 0
        for kind, level in enumerate(kinds.levels):
            belonging, mean = odds[kind] / total, level * usual[vertex]
            values[vertex] += belonging * _shrunk(mean, strength, successes, trials)
            weight = belonging * strength / (strength + mean * trials)
            members[kind] += belonging * (trials > 0)
            seen[kind] += weight * successes
            expected[kind] += weight * mean * trials
            by_vertex[0, vertex] += weight * successes
            by_vertex[1, vertex] += weight * mean * trials
