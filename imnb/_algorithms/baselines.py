"""Rules of thumb to measure the algorithms against: score each vertex once, and take the best that fit.

Under an audience, each centrality weighs the vertices that are reached by their value.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from imnb._sampling.rank import Rank

if TYPE_CHECKING:
    import igraph

_DAMPING = 0.85
_SEARCH_WORK = 2**28  # vertices and edges that betweenness may look at: some seconds
_WORK_PER_CALL = 2**24
_LEAST_SEARCHES = 64


def choose(rank: Rank) -> np.ndarray:
    campaign, algorithm = rank.campaign, rank.settings.algorithm
    values = np.ones(campaign.n) if campaign.values is None else campaign.values / campaign.values.max()
    rank.control.report(f"ranking by {algorithm}")
    # Scores that differ only by rounding count as ties, and rank 0 settles any that remain.
    scores = _SCORES[algorithm](rank, values).astype(np.float32)
    ranking = np.argsort(-scores, kind="stable")
    in_turn = campaign.in_every_round(ranking).reshape(campaign.rounds, -1).T.ravel()
    return rank.comm.broadcast(campaign.extended(campaign.included, in_turn)[len(campaign.included) :])


def _degree(rank: Rank, values: np.ndarray) -> np.ndarray:
    """The value of a vertex and of those that it points to."""
    network = rank.network
    return values + np.bincount(network.sources, values[network.targets()], network.n)


def _pagerank(rank: Rank, values: np.ndarray) -> np.ndarray:
    """The walk goes against the edges, by their probabilities, so rank flows to the influencer."""
    probabilities = rank.network.probabilities
    weights = probabilities[probabilities > 0].tolist()
    return np.array(
        _reversed(rank).personalized_pagerank(damping=_DAMPING, reset=values.tolist(), weights=weights)
    )


def _betweenness(rank: Rank, values: np.ndarray) -> np.ndarray:
    """Shortest paths by hops: one search from each end point, with the searches dealt to the ranks."""
    graph, size = _reversed(rank), rank.network.n + rank.network.m
    weights = _end_points(rank, values, max(_LEAST_SEARCHES, _SEARCH_WORK // size))
    calls = []
    for weight in np.unique(weights[weights > 0]):
        ends = np.flatnonzero(weights == weight)
        calls += [
            (weight, some)
            for some in np.array_split(ends, min(len(ends), len(ends) * size // _WORK_PER_CALL + 1))
        ]
    # Whole numbers add up alike in any order. No score exceeds n times the weights' sum.
    totals, scale = np.zeros(len(values), np.int64), 2.0**62 / (len(values) * weights.sum())
    for call in rank.share_of(0, len(calls)):
        rank.control.check()
        rank.control.report("ranking by betweenness", call, len(calls))
        weight, ends = calls[call]
        totals += (np.array(graph.betweenness(sources=ends.tolist())) * (weight * scale)).astype(np.int64)
    return rank.comm.sum(totals)


def _end_points(rank: Rank, values: np.ndarray, most: int) -> np.ndarray:
    """What the paths that end at each vertex weigh. If there are too many ends, a sample stands in."""
    if np.count_nonzero(values) <= most:
        return values
    rank.findings.notes.append(
        f"Betweenness was estimated from the shortest paths to {most:,} vertices drawn at random, "
        "as the graph is too large to follow them all."
    )
    return _generator(rank).multinomial(most, values / values.sum())


def _random(rank: Rank, values: np.ndarray) -> np.ndarray:
    return _generator(rank).permutation(len(values))


def _generator(rank: Rank) -> np.random.Generator:
    return np.random.default_rng(int(rank.stream("baseline")))


def _reversed(rank: Rank) -> "igraph.Graph":
    """Without the edges that are never live."""
    import igraph

    network = rank.network
    pairs = np.column_stack([network.targets(), network.sources])[network.probabilities > 0]
    return igraph.Graph(network.n, pairs.astype(np.int64), directed=True)


_SCORES: dict[str, Callable[[Rank, np.ndarray], np.ndarray]] = {
    "degree": _degree,
    "pagerank": _pagerank,
    "betweenness": _betweenness,
    "random": _random,
}
