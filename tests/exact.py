"""Spreads and optima of tiny graphs by enumerating every live-edge world, in plain Python.

An edge list is `[(u, v, p), ...]`. Nothing here uses imnb.
"""

import itertools
import math
import random
from collections import Counter, defaultdict


def worlds(edges, model):
    """(chance, live edges) for every world."""
    if model == "ic":
        choices = [[(p, [(u, v)]), (1 - p, [])] for u, v, p in edges]
    else:
        incoming = defaultdict(list)
        for u, v, p in edges:
            incoming[v].append((p, [(u, v)]))
        choices = []
        for options in incoming.values():
            total = sum(p for p, _ in options)
            choices.append([(p / max(total, 1), live) for p, live in options] + [(max(1 - total, 0), [])])
    for world in itertools.product(*([option for option in options if option[0]] for options in choices)):
        yield math.prod(chance for chance, _ in world), [edge for _, live in world for edge in live]


def ancestors(live, vertex, steps=math.inf):
    found, newest = {vertex}, {vertex}
    while newest and steps > 0:
        newest, steps = {u for u, v in live if v in newest} - found, steps - 1
        found |= newest
    return frozenset(found)


class Exact:
    """`audience` is labels or a value by label. `uptake` is one chance, or one by label."""

    def __init__(self, edges, model="ic", audience=None, steps=math.inf, uptake=1):
        self.vertices = sorted({end for u, v, _ in edges for end in (u, v)})
        audience = self.vertices if audience is None else audience
        self.values = audience if isinstance(audience, dict) else dict.fromkeys(audience, 1)
        self.uptake = uptake if isinstance(uptake, dict) else dict.fromkeys(self.vertices, uptake)
        self._reaches = {}
        # For each vertex, the chance of each set of vertices that can reach it.
        self.samples = {vertex: Counter() for vertex in self.vertices}
        for chance, live in worlds(edges, model):
            for vertex, chances in self.samples.items():
                chances[ancestors(live, vertex, steps)] += chance

    def reach(self, seeds, vertex):
        key = frozenset(seeds), vertex
        if key not in self._reaches:
            self._reaches[key] = sum(
                chance * (1 - math.prod(1 - self.uptake[seed] for seed in sample & key[0]))
                for sample, chance in self.samples[vertex].items()
            )
        return self._reaches[key]

    def spread(self, *rounds, among=None):
        """The expected value of the vertices that any round's seeds reach."""
        return sum(
            value * (1 - math.prod(1 - self.reach(seeds, vertex) for seeds in rounds))
            for vertex, value in self.values.items()
            if among is None or vertex in among
        )

    def shares(self, groups, *rounds):
        """Of each group that has any value. `groups` is by label."""
        members = {name: {v for v, group in groups.items() if group == name} for name in groups.values()}
        sizes = {name: sum(self.values.get(v, 0) for v in among) for name, among in members.items()}
        return {
            name: self.spread(*rounds, among=members[name]) / size for name, size in sizes.items() if size
        }

    def sample_chances(self):
        """Of each set, for a root drawn by value, and with each member kept by its uptake."""
        chances, total = Counter(), sum(self.values.values())
        for root, value in self.values.items():
            for sample, chance in self.samples[root].items():
                for stays in itertools.product([True, False], repeat=len(sample)):
                    fates = list(zip(sample, stays, strict=True))
                    kept = math.prod(self.uptake[v] if stay else 1 - self.uptake[v] for v, stay in fates)
                    chances[frozenset(v for v, stay in fates if stay)] += value / total * chance * kept
        return chances

    def optimum(self, k, include=(), exclude=(), rounds=1):
        free = [vertex for vertex in self.vertices if vertex not in {*include, *exclude}]
        answers = [(*include, *others) for others in itertools.combinations(free, k - len(include))]
        return max(self.spread(*each) for each in itertools.combinations_with_replacement(answers, rounds))


def random_edges(seed, n=7, m=10, probabilities=(0.1, 0.25, 0.5, 0.75, 1.0)):
    """A graph in which each of the vertices 0 … n − 1 has an edge."""
    rng = random.Random(seed)
    while True:
        pairs = rng.sample(list(itertools.permutations(range(n), 2)), m)
        if len({end for pair in pairs for end in pair}) == n:
            return [(u, v, rng.choice(probabilities)) for u, v in pairs]
