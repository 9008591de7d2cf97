"""Rules of thumb to measure the algorithms against: score each vertex once, and take the best that fit.

Under an audience, each centrality weighs the vertices that are reached by their value.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from imnb._runtime.communicator import own_numbers
from imnb._sampling.run import Run

if TYPE_CHECKING:
    import igraph

_DAMPING = 0.85
_SEARCH_WORK = 2**28  # vertices and edges that betweenness may look at: some seconds
_WORK_PER_CALL = 2**24
_LEAST_SEARCHES = 64


def choose(run: Run) -> np.ndarray:
    campaign = run.campaign
    algorithm = run.settings.algorithm
    values = np.ones(campaign.n) if campaign.values is None else campaign.values / campaign.values.max()
    run.control.report(f"ranking by {algorithm}")
    # Scores that differ only by rounding count as ties, and rank 0 settles any that remain.
    scores = _SCORES[algorithm](run, values).astype(np.float32)
    ranking = np.argsort(-scores, kind="stable")
    in_turn = campaign.in_every_round(ranking).reshape(campaign.rounds, -1).T.ravel()
    return run.comm.broadcast(campaign.extended(campaign.included, in_turn)[len(campaign.included) :])


def _degree(run: Run, values: np.ndarray) -> np.ndarray:
    """The value of a vertex and of those that it points to."""
    network = run.network
    return values + np.bincount(network.sources, values[network.targets()], network.n)


def _pagerank(run: Run, values: np.ndarray) -> np.ndarray:
    """The walk goes against the edges, by their probabilities, so rank flows to the influencer."""
    probabilities = run.network.probabilities
    weights = probabilities[probabilities > 0].tolist()
    return np.array(
        _reversed(run).personalized_pagerank(damping=_DAMPING, reset=values.tolist(), weights=weights)
    )


def _betweenness(run: Run, values: np.ndarray) -> np.ndarray:
    """Shortest paths by hops: one search from each end point, with the searches dealt to the ranks."""
    graph = _reversed(run)
    size = run.network.n + run.network.m
    weights = _end_points(run, values, max(_LEAST_SEARCHES, _SEARCH_WORK // size))
    calls = []
    for weight in np.unique(weights[weights > 0]):
        ends = np.flatnonzero(weights == weight)
        calls += [
            (weight, some)
            for some in np.array_split(ends, min(len(ends), len(ends) * size // _WORK_PER_CALL + 1))
        ]
    # Whole numbers add up alike in any order. No score exceeds n times the weights' sum.
    totals = np.zeros(len(values), np.int64)
    scale = 2.0**62 / (len(values) * weights.sum())
    for call in own_numbers(run.comm, 0, len(calls)):
        run.control.check()
        run.control.report("ranking by betweenness", call, len(calls))
        weight, ends = calls[call]
        totals += (np.array(graph.betweenness(sources=ends.tolist())) * (weight * scale)).astype(np.int64)
    return run.comm.sum(totals)


def _end_points(run: Run, values: np.ndarray, most: int) -> np.ndarray:
    """What the paths that end at each vertex weigh. If there are too many ends, a sample stands in."""
    if np.count_nonzero(values) <= most:
        return values
    run.findings.notes.append(
        f"Betweenness was estimated from the shortest paths to {most:,} vertices drawn at random, "
        "as the graph is too large to follow them all."
    )
    return _generator(run).multinomial(most, values / values.sum())


def _random(run: Run, values: np.ndarray) -> np.ndarray:
    return _generator(run).permutation(len(values))


def _generator(run: Run) -> np.random.Generator:
    return np.random.default_rng(int(run.stream("baseline")))


def _reversed(run: Run) -> "igraph.Graph":
    """Without the edges that are never live."""
    import igraph

    network = run.network
    pairs = np.column_stack([network.targets(), network.sources])[network.probabilities > 0]
    return igraph.Graph(network.n, pairs.astype(np.int64), directed=True)


_SCORES: dict[str, Callable[[Run, np.ndarray], np.ndarray]] = {
    "degree": _degree,
    "pagerank": _pagerank,
    "betweenness": _betweenness,
    "random": _random,
}
