from collections import Counter

import networkx as nx
import numpy as np
import pytest
from exact import Exact, ancestors, random_edges, worlds

import imnb


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("number", range(4))
def test_sizes_and_reach_are_those_of_enumeration(model, number):
    edges, seeds, count = random_edges(number), [0, 3], 40_000
    exact, sizes = Exact(edges, model), Counter()
    for chance, live in worlds(edges, model):
        sizes[sum(not ancestors(live, vertex).isdisjoint(seeds) for vertex in range(7))] += chance
    cascades = imnb.simulate(edges, seeds, model=model, simulations=count, seed=number)
    seen = np.bincount(cascades.sizes, minlength=8) / count
    assert seen.tolist() == pytest.approx([sizes[size] for size in range(8)], abs=0.01)
    assert cascades.reach.to_dict() == pytest.approx({v: exact.reach(seeds, v) for v in range(7)}, abs=0.01)


def test_the_coins_of_a_long_row_are_independent():
    star = imnb.load([(0, leaf) for leaf in range(1, 1001)], weights=0.3)
    cascades = imnb.simulate(star, [0], simulations=40_000)
    assert cascades.spread == pytest.approx(301, abs=0.3)
    assert cascades.sizes.var() == pytest.approx(1000 * 0.3 * 0.7, rel=0.03)
    assert cascades.reach.drop(0).tolist() == pytest.approx([0.3] * 1000, abs=0.011)


def test_the_interval_holds_the_true_spread_95_times_in_100():
    edges, audience = random_edges(3, probabilities=(0.3, 0.5)), {1: 0.5, 2: 4.0, 4: 1.0, 5: 2.0}
    graph, spread = imnb.load(edges), Exact(edges, audience=audience).spread([0, 6])
    runs = [imnb.simulate(graph, [0, 6], audience=audience, seed=seed, threads=1) for seed in range(300)]
    assert 273 <= sum(run.spread_interval[0] <= spread <= run.spread_interval[1] for run in runs) <= 295


@pytest.mark.parametrize(
    ("model", "weights"), [("ic", "wc"), ("ic", "uniform:0,0.4"), ("lt", "uniform:0,0.3")]
)
def test_forward_and_reverse_agree_on_a_graph_with_hubs(model, weights):
    graph, seeds = imnb.datasets.barabasi_albert(1500, weights=weights), [0, 5, 900]
    forward = imnb.simulate(graph, seeds, model=model, simulations=4000)
    low, high = forward.spread_interval
    reverse = imnb.evaluate(graph, seeds, model=model)
    assert abs(forward.spread - reverse.spread) <= high - low + 0.01 * reverse.spread


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_cynetdiff_agrees(model):
    peers = pytest.importorskip("cynetdiff.utils")
    network = nx.barabasi_albert_graph(400, 3, seed=1).to_directed()
    for _, target, attributes in network.edges(data=True):
        p = 0.9 / network.in_degree(target)
        attributes.update(p=p, activation_prob=p, influence=p)
    peer, numbers = (peers.networkx_to_ic_model if model == "ic" else peers.networkx_to_lt_model)(
        network, rng=0
    )
    expected = peer.compute_marginal_gains([numbers[seed] for seed in (0, 4, 77)], [], 20_000)[0]
    cascades = imnb.simulate(network, [0, 4, 77], model=model, simulations=20_000)
    assert cascades.spread == pytest.approx(expected, rel=0.02)


def test_the_steps_are_a_real_cascade_of_median_size():
    network = nx.karate_club_graph()
    cascades = imnb.simulate(imnb.load(network, weights=0.25), [16, 25], simulations=501)
    reached = [vertex for step in cascades.steps for vertex in step]
    assert cascades.steps[0] == [16, 25]
    assert len(set(reached)) == len(reached) == np.median(cascades.sizes) > 2
    for earlier, later in zip(cascades.steps, cascades.steps[1:], strict=False):
        assert all(set(network[vertex]) & set(earlier) for vertex in later)


def test_certain_edges_give_distances_and_impossible_ones_nothing():
    frame = imnb.simulate([("a", "b", 1.0), ("b", "c", 1.0), ("c", "d", 0.0)], ["a"]).to_frame()
    assert frame["reach"].tolist() == [1, 1, 1, 0]
    assert frame["step"].fillna(-1).tolist() == [0, 1, 2, -1]


def test_a_result_brings_its_model_and_audience():
    edges = [("a", "c", 0.6), ("b", "c", 0.9)]
    cascades = imnb.simulate(edges, imnb.evaluate(edges, ["a", "b"], model="lt", audience=["c"]))
    assert cascades.sizes.tolist() == [1] * 1000
    assert any("scaled to 1" in note for note in cascades.notes)


def test_labels_stay_text():
    cascades = imnb.simulate([("a", "<script>\x1b", 1.0)], ["a"], simulations=1)
    assert "&lt;script&gt;" in cascades._repr_html_()
    assert "<script>\\x1b" in repr(cascades)


@pytest.mark.parametrize(
    ("seeds", "options", "error", "message"),
    [
        ([], {}, ValueError, "seeds is empty"),
        ([99], {}, ValueError, "99"),
        ([1, 1], {}, ValueError, "more than once"),
        ([1], {"simulations": 0}, ValueError, "simulations"),
        ([1], {"epsilon": 0.1}, ValueError, "epsilon"),
        ([1], {"simulations": 10**13}, MemoryError, "fewer simulations"),
    ],
)
def test_bad_input_is_named(seeds, options, error, message):
    with pytest.raises(error, match=message):
        imnb.simulate(imnb.datasets.karate(), seeds, **options)
