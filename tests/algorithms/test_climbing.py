import random

import networkx as nx
import numpy as np
import pytest
from exact import Exact, random_edges

import imnb
from imnb._algorithms.partitioners import partition
from imnb._forward.edges import edges_within
from imnb._forward.worlds import Worlds
from imnb._models.models import model_named
from imnb._runtime.control import Control
from imnb._runtime.streams import stream_key
from imnb._runtime.workers import Workers


def splitmix(key, counter):
    bits = (key + counter * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def face(world, bits):
    for key, shift, factor in [(world >> 32, 17, 0xED5AD4BB), (world, 11, 0xAC4C1B51), (0, 15, 0x31848BAB)]:
        bits = (bits + key) % 2**32
        bits = (bits ^ bits >> shift) * factor % 2**32
    return (bits ^ bits >> 14) >> 1


def reaches(graph, model, count, part_of=None):
    """For each world, the set that each vertex reaches: the kernels' coins, but networkx's searches."""
    table = edges_within(graph._network, model_named(model), None, inward=False)
    sources, lows = np.repeat(range(graph.n), np.diff(table.offsets)), table.lows.tolist() or [0] * graph.m
    columns = (column.tolist() for column in (sources, table.ends, table.coins, table.widths))
    edges = list(zip(*columns, lows, strict=False))
    worlds = []
    for number in range(count):
        key, live = splitmix(int(stream_key(0, "worlds")), number), nx.empty_graph(graph.n, nx.DiGraph)
        for source, target, coin, width, low in edges:
            inside = part_of is None or part_of[source] == part_of[target]
            if inside and low <= face(key, coin) < low + width:
                live.add_edge(source, target)
        worlds.append([nx.descendants(live, vertex) | {vertex} for vertex in range(graph.n)])
    return worlds


def worlds_of(graph, model, values, count, workers):
    edges = [edges_within(graph._network, model_named(model), None, inward=way) for way in (False, True)]
    return Worlds(*edges, values, stream_key(0, "worlds"), range(count), workers)


def plain_gains(worlds, seeds, values):
    gains = [0] * len(values)
    for reach in worlds:
        reached = set().union(*(reach[seed] for seed in seeds))
        for vertex, targets in enumerate(reach):
            gains[vertex] += sum(values[target] for target in targets - reached)
    return gains


def plain_greedy(worlds, k, values, include=(), exclude=()):
    seeds = list(include)
    while len(seeds) < k:
        allowed = [vertex for vertex in range(len(values)) if vertex not in {*seeds, *exclude}]
        seeds.append(max(allowed, key=plain_gains(worlds, seeds, values).__getitem__))
    return seeds


@pytest.mark.parametrize(("model", "weights"), [("ic", 0.1), ("ic", 0.45), ("lt", "uniform:0,0.6")])
@pytest.mark.parametrize("largest_value", [1, 2**32])
def test_every_gain_is_what_a_search_from_the_vertex_finds(model, weights, largest_value):
    """The graph has enough components for several batches, and at 0.45 a giant one."""
    graph = imnb.load(nx.gnm_random_graph(1300, 3900, seed=1, directed=True), weights=weights)
    values = np.random.default_rng(0).integers(largest_value > 1, largest_value + 1, graph.n)
    values[::7] = largest_value
    expected, everyone = reaches(graph, model, 2), np.arange(graph.n)
    with Workers(2, Control()) as workers:
        worlds = worlds_of(graph, model, values, 2, workers)
        gains = worlds.all_gains()
        assert gains.tolist() == plain_gains(expected, [], values.tolist())
        best = int(gains.argmax())
        gains -= worlds.plant_and_count_losses(best)
        assert gains.tolist() == plain_gains(expected, [best], values.tolist())
        assert worlds.all_gains().tolist() == worlds.gains_of(everyone).tolist() == gains.tolist()


@pytest.mark.parametrize("algorithm", ["ghc", "celf", "impart"])
@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("terms", [False, True])
def test_the_seeds_are_plain_greedys_on_the_same_worlds(algorithm, model, terms):
    if algorithm == "impart":
        pytest.importorskip("pymetis")
    for seed, weights in enumerate([0.05, "wc", "uniform:0,1", 1.0]):
        graph, rng = imnb.datasets.rmat(60, 200, seed=seed, weights=weights), random.Random(seed)
        values = [rng.choice([0, 1, 5, 300]) if terms else 1 for _ in range(60)]
        named = {"include": [9, 4], "exclude": list(range(20, 40))} if terms else {}
        audience = {"audience": dict(enumerate(values))} if terms else {}
        result = imnb.maximize(graph, 8, algorithm=algorithm, model=model, simulations=9, **named, **audience)
        part_of = None
        if algorithm == "impart":
            part_of = partition(graph._network, "gratis", 4, int(stream_key(0, "parts")))
        assert result.seeds == plain_greedy(reaches(graph, model, 9, part_of), 8, values, **named)


@pytest.mark.parametrize("weights", ["wc", 0.3, "normal:0.5,0.5"])
def test_ghc_and_celf_agree_on_any_threads(weights):
    graph = imnb.datasets.barabasi_albert(1200, weights=weights)
    eager = imnb.maximize(graph, 15, algorithm="ghc", simulations=24, threads=1)
    lazy = imnb.maximize(graph, 15, algorithm="celf", simulations=24, threads=3)
    assert eager.seeds == lazy.seeds


@pytest.mark.parametrize("algorithm", ["ghc", "celf"])
def test_overlap_counts_once_and_a_covered_graph_still_gives_k_seeds(algorithm):
    twins = [(hub, f"x{i}", 1.0) for hub in "AB" for i in range(10)] + [("C", f"y{i}", 1.0) for i in range(6)]
    assert imnb.maximize(twins, 2, algorithm=algorithm).seeds == ["A", "C"]
    cycle = [(vertex, (vertex + 1) % 10, 1.0) for vertex in range(10)]
    assert imnb.maximize(cycle, 8, algorithm=algorithm).seeds == list(range(8))


def test_a_long_path_needs_no_deep_stack():
    path = np.arange(20_000)
    graph = imnb.load(np.column_stack([path + 1, path]), weights=1.0)
    with Workers(1, Control()) as workers:
        gains = worlds_of(graph, "ic", np.ones(graph.n, np.int64), 1, workers).all_gains()
    assert gains.tolist() == list(range(1, 20_002))


@pytest.mark.parametrize("scale", [1e-9, 0.3, 1e30])
def test_values_of_any_size_keep_their_proportions(scale):
    audience = {"x": 1.0 * scale, "y": 1.001 * scale}
    edges = [("a", "x", 1.0), ("b", "y", 1.0)]
    assert imnb.maximize(edges, 1, algorithm="celf", audience=audience, exclude=["x", "y"]).seeds == ["b"]


def test_enough_worlds_earn_a_guarantee():
    edges = random_edges(1)
    exact = Exact(edges)
    few, many = (imnb.maximize(edges, 2, algorithm="ghc", simulations=count) for count in (10, 20_000))
    assert few.guarantee == 0
    assert 0.5 < many.guarantee < 0.63
    assert exact.spread(many.seeds) >= many.guarantee * exact.optimum(2)
    assert "theory promises" in many._repr_html_()


def test_worlds_that_cannot_fit_are_refused():
    with pytest.raises(MemoryError, match=r"live-edge worlds.*fewer simulations"):
        imnb.maximize(imnb.datasets.karate(), 2, algorithm="ghc", simulations=10**12)


def test_hill_climbing_matches_imm_on_a_real_graph(public_data):
    graph = imnb.load(public_data("graphs/ca-GrQc.txt.gz"))
    results = {name: imnb.maximize(graph, 20, algorithm=name) for name in ("imm", "ghc", "celf")}
    spreads = imnb.compare(graph, results, precision=0.005).to_frame()["spread"]
    assert results["ghc"].seeds == results["celf"].seeds
    assert spreads["ghc"] >= 0.97 * spreads["imm"]
