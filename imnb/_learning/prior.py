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

_RIDGE = 4.0  # the precision of a normal prior around 0 on the power
_LONGEST_STEP = 0.5


class Strengths(NamedTuple):
    sender: float
    receiver: float
    edge: float


class Kinds(NamedTuple):
    shares: np.ndarray
    levels: np.ndarray  # each kind's mean at a typical degree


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
    log_degrees: np.ndarray  # centred
    power: float  # of the degree
    kinds: Kinds

    @classmethod
    def flat(cls, level: float, ends: np.ndarray, degrees: np.ndarray) -> Self:
        logs = np.log(np.maximum(degrees, 1))
        kinds = _FIRST_KINDS._replace(levels=level * _FIRST_KINDS.levels)
        return cls(np.full(len(degrees), level), ends, logs - np.average(logs, weights=degrees), 0.0, kinds)

    def refitted(self, other: "Factors", record: Record, strength: float, edge_strength: float) -> Self:
        """One EM step for the power and the kinds, and then the factors' posterior means.

        Means from before the step would show the other side the same error, and both would correct it.
        """
        counts = np.zeros((len(self.values), 2))
        _count_by_vertex(self, other, record, edge_strength, counts)
        _, by_vertex, by_kind = self._posteriors(strength, counts)
        stepped = self._replace(kinds=self._next_kinds(*by_kind[:3]))._with_next_power(*by_vertex)
        return stepped._replace(values=stepped._posteriors(strength, counts)[0])

    def _posteriors(self, strength: float, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        n = len(self.values)
        found = np.empty(n), np.zeros((2, n)), np.zeros((4, len(self.kinds.levels)))
        _posteriors(np.exp(self.power * self.log_degrees), self.kinds, strength, counts, *found)
        return found

    def _next_kinds(self, members: np.ndarray, seen: np.ndarray, expected: np.ndarray) -> Kinds:
        """The first guess counts as one more member and one more success."""
        levels = self.kinds.levels
        guesses = levels[_USUAL] * _FIRST_KINDS.levels
        shares = (members + _FIRST_KINDS.shares) / (members.sum() + 1)
        return Kinds(shares, (seen + 1) / (expected / levels + 1 / guesses))

    def _with_next_power(self, seen: np.ndarray, expected: np.ndarray) -> Self:
        """One scoring step of a negative binomial regression, about the point where it moves no total."""
        pivot = self.log_degrees @ expected / (expected.sum() + LEAST)
        logs = self.log_degrees - pivot
        step = (logs @ (seen - expected) - _RIDGE * self.power) / (logs**2 @ expected + _RIDGE)
        step = min(max(step, -_LONGEST_STEP), _LONGEST_STEP)
        kinds = self.kinds._replace(levels=self.kinds.levels * np.exp(-step * pivot))
        return self._replace(power=self.power + float(step), kinds=kinds)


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
    by_degree: np.ndarray,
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
    members = by_kind[0]
    seen = by_kind[1]
    expected = by_kind[2]
    odds = by_kind[3]
    for vertex in range(len(values)):
        successes = counts[vertex, 0]
        trials = counts[vertex, 1]
        likeliest = -np.inf
        total = 0.0
        for kind, level in enumerate(kinds.levels):
            surplus = np.log1p(level * by_degree[vertex] * trials / strength)
            odds[kind] = successes * np.log(level) - (strength + successes) * surplus
            likeliest = max(likeliest, odds[kind])
        for kind, share in enumerate(kinds.shares):
            odds[kind] = share * np.exp(odds[kind] - likeliest)
            total += odds[kind]
        values[vertex] = 0
        for kind, level in enumerate(kinds.levels):
            belonging = odds[kind] / total
            mean = level * by_degree[vertex]
            values[vertex] += belonging * _shrunk(mean, strength, successes, trials)
            weight = belonging * strength / (strength + mean * trials)
            members[kind] += belonging * (trials > 0)
            seen[kind] += weight * successes
            expected[kind] += weight * mean * trials
            by_vertex[0, vertex] += weight * successes
            by_vertex[1, vertex] += weight * mean * trials
