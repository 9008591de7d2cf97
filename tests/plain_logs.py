"""Simulating logs and scoring probabilities on them, in plain Python. Nothing here uses imnb.

Probabilities are `{(u, v): p}`, and a log is `[(cascade, vertex, time), ...]`.
"""

import heapq
import math
import random
from collections import defaultdict


def random_pairs(n, m, seed=0):
    """A ring, so that every vertex has an edge, and then edges at random."""
    rng, pairs = random.Random(seed), {(u, (u + 1) % n) for u in range(n)}
    while len(pairs) < m:
        pairs.add(tuple(rng.sample(range(n), 2)))
    return sorted(pairs)


def simulated(p, cascades, model="ic", seed=0, *, starts=1, steps=False, background=0.0):
    """Delays are exponential, or with `steps` all 1. `background` is each vertex's chance to act unmoved."""
    rng, vertices, log = random.Random(seed), sorted({end for edge in p for end in edge}), []
    out = defaultdict(list)
    for (u, v), chance in p.items():
        out[u].append((v, chance))
    for cascade in range(cascades):
        waiting = [(0, vertex) for vertex in sorted(rng.sample(vertices, starts))]
        if background:
            waiting += sorted((1 + 5 * rng.random(), v) for v in vertices if rng.random() < background)
        acted, resistance = {}, {}
        while waiting:
            now, u = heapq.heappop(waiting)
            if u in acted:
                continue
            acted[u] = now
            for v, chance in out[u]:
                if model == "ic" or v not in resistance:
                    resistance[v] = rng.random()
                if 0 <= resistance[v] < chance:
                    heapq.heappush(waiting, (now + (1 if steps else rng.expovariate(1)), v))
                resistance[v] -= chance
        log += [(cascade, vertex, time) for vertex, time in acted.items()]
    return log


def exposures(pairs, log, window=math.inf):
    """For each exposed vertex in each cascade: its edges that failed, and those that may have moved it."""
    cascades, out = defaultdict(dict), defaultdict(list)
    for cascade, vertex, time in log:
        cascades[cascade][vertex] = min(time, cascades[cascade].get(vertex, math.inf))
    for u, v in pairs:
        out[u].append(v)
    found = defaultdict(lambda: ([], []))
    for cascade, acted in cascades.items():
        for u, time in acted.items():
            for v in out[u]:
                if acted.get(v, math.inf) > time:
                    found[cascade, v][v in acted and acted[v] - time <= window].append((u, v))
    return dict(found)


def log_loss(p, background, exposed, model="ic"):
    def resisting(edges):
        return math.prod(1 - p[e] for e in edges) if model == "ic" else 1 - sum(p[e] for e in edges)

    total = 0.0
    for failed, live in exposed.values():
        idle = (1 - background) * resisting(failed + live)
        total -= math.log(max(resisting(failed) - idle if live else idle, 1e-12))
    return total / len(exposed)


def probabilities(graph):
    return {(u, v): p for u, v, p in graph.edges().itertuples(index=False)}
