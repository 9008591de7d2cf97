import math
from collections import Counter

import numpy as np
import pytest
from exact import Exact, random_edges
from pools import pool_of, samples_in
from scipy import stats

import imnb
from imnb._runtime import streams
from imnb._sampling.cpu import drawer, store

MODELS = ["ic", "lt"]


def assert_distributed_as(observed, chances):
    """A chi-squared test, with the rare outcomes pooled."""
    total = observed.total()
    assert all(chances.get(outcome, 0) > 0 for outcome in observed)
    common = [outcome for outcome, chance in chances.items() if chance * total >= 20]
    seen, expected = [observed[o] for o in common], [chances[o] * total for o in common]
    seen.append(total - sum(seen))
    expected.append(total - sum(expected))
    statistic = sum((s - e) ** 2 / max(e, 1) for s, e in zip(seen, expected, strict=True))
    assert stats.chi2.sf(statistic, len(common)) > 1e-4


def labelled(graph, pool):
    return Counter(frozenset(graph.labels[v] for v in sample) for sample in samples_in(pool))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("weights", [None, "wc", 0.3])
@pytest.mark.parametrize("seed", range(3))
def test_whole_samples_follow_the_exact_distribution(model, weights, seed):
    graph = imnb.load(
        random_edges(seed, n=6, m=11, probabilities=(0, 0.02, 0.1, 0.3, 0.6, 1)), weights=weights
    )
    exact = Exact([(u, v, round(p, 6)) for u, v, p in graph.edges().itertuples(index=False)], model)
    chances = Counter()
    for of_root in exact.samples.values():
        chances.update({sample: chance / graph.n for sample, chance in of_root.items()})
    with pool_of(graph, 40_000, model=model, seed=seed) as (_, pool):
        assert_distributed_as(labelled(graph, pool), chances)


@pytest.mark.parametrize("model", MODELS)
def test_roots_follow_the_audience(model):
    edges, audience = random_edges(4), {0: 5, 3: 1, 6: 0.25}
    graph, chances = imnb.load(edges), Counter()
    for root, value in audience.items():
        of_root = Exact(edges, model).samples[root]
        chances.update({sample: chance * value / 6.25 for sample, chance in of_root.items()})
    with pool_of(graph, 40_000, model=model, audience=audience) as (_, pool):
        assert_distributed_as(labelled(graph, pool), chances)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_each_edge_of_a_long_uneven_row_is_live_at_its_own_rate(model, scale):
    chances = scale * np.concatenate([[0.9, 0.0], np.random.default_rng(0).random(300) ** 6 / 4])
    graph = imnb.load([(leaf + 1, 0, p) for leaf, p in enumerate(chances.tolist())])
    chances = chances / max(1, chances.sum()) if model == "lt" else chances
    size = 200_000
    with pool_of(graph, size, model=model, audience=[0]) as (_, pool):
        counts = dict(zip(graph.labels, pool.store.marginals().counts().tolist(), strict=True))
    live = np.array([counts[leaf + 1] for leaf in range(len(chances))])
    assert (
        np.minimum(stats.binom.cdf(live, size, chances), stats.binom.sf(live - 1, size, chances)).min() > 1e-5
    )
    assert abs(live.sum() - size * chances.sum()) < 4 * math.sqrt(size * chances.sum())


@pytest.mark.parametrize("model", MODELS)
def test_rounds_share_a_root_and_nothing_else(model):
    graph = imnb.load([(1, 0, 0.3)])
    root, source = (list(graph.labels).index(label) for label in (0, 1))
    chances = {
        frozenset([root, root + 2, *([source] * first), *([source + 2] * second)]): (0.7, 0.3)[first]
        * (0.7, 0.3)[second]
        for first in (0, 1)
        for second in (0, 1)
    }
    with pool_of(graph, 20_000, model=model, rounds=2, audience=[0]) as (_, pool):
        assert_distributed_as(Counter(samples_in(pool)), chances)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("rounds", [1, 2])
def test_samples_do_not_depend_on_threads_steps_or_buffer_sizes(model, rounds, monkeypatch):
    graph = imnb.datasets.barabasi_albert(300, weights="uniform:0,0.5")

    def drawn(*sizes, threads):
        with pool_of(graph, *sizes, threads=threads, model=model, rounds=rounds) as (_, pool):
            samples = samples_in(pool)
            counts = Counter(element for sample in samples for element in sample)
            assert pool.store.marginals().counts().tolist() == [counts[e] for e in range(graph.n * rounds)]
            return Counter(samples)

    expected = drawn(3000, threads=1)
    assert expected.total() == 3000
    assert drawn(1, 64, 65, 1000, 3000, threads=3) == expected
    monkeypatch.setattr(drawer, "LANE_CAPACITY", 12)
    monkeypatch.setattr(store, "_SLAB_MEMBERS", 100)
    assert drawn(3000, threads=2) == expected


@pytest.mark.parametrize("model", MODELS)
def test_a_sample_may_hold_every_vertex(model):
    n = drawer.LANE_CAPACITY + 50
    with pool_of([(v, (v + 1) % n, 1.0) for v in range(n)], 70, model=model) as (_, pool):
        assert (pool.store.marginals().counts() == 70).all()


@pytest.mark.parametrize("model", MODELS)
def test_stops_drop_exactly_the_samples_that_hold_one(model):
    graph, stops = imnb.datasets.barabasi_albert(300, weights="uniform:0,0.5"), np.array([7, 2])
    with pool_of(graph, 4000, model=model) as (_, whole), pool_of(graph, 1500, model=model) as (_, cut):
        for stop in stops:
            cut.add_sentinel(stop)
        cut.grow(4000)
        kept = Counter(sample for sample in samples_in(whole) if sample.isdisjoint({2, 7}))
        assert Counter(samples_in(cut)) == kept
        assert cut.cut == 4000 - kept.total() > 0


@pytest.mark.parametrize("model", MODELS)
def test_scoring_finds_the_earliest_seed_of_each_sample(model):
    graph, order = imnb.datasets.barabasi_albert(300, weights="uniform:0,0.3"), [40, 3, 0, 200]
    with pool_of(graph, 5000, model=model) as (_, pool):
        earliest = Counter(next((p for p, v in enumerate(order) if v in s), None) for s in samples_in(pool))
        expected = [earliest[place] for place in range(4)]
        assert pool.stream.hits(range(5000), np.array(order), 1).tolist() == expected
        assert pool.stream.hits(range(5000), np.array(order), 4).sum() == sum(expected)


def test_the_logarithm_is_accurate():
    import numba

    log = numba.njit(lambda x: streams.log(x))
    for x in [*np.geomspace(1e-300, 1, 500), *(1 - np.geomspace(1e-15, 0.9, 500))]:
        assert log(x) == pytest.approx(math.log(x), rel=1e-9, abs=0)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("terms", [{}, {"audience": {0: 5, 3: 1, 5: 0.25}}, {"steps": 1}], ids=str)
@pytest.mark.parametrize("weights", [None, "wc", 0.05])
def test_skipped_lone_samples_and_the_others_make_up_the_exact_distribution(model, terms, weights):
    graph = imnb.load(random_edges(1, n=6, m=11, probabilities=(0, 0.02, 0.1, 0.3, 0.6, 1)), weights=weights)
    edges = [(u, v, round(p, 6)) for u, v, p in graph.edges().itertuples(index=False)]
    exact = Exact(edges, model, terms.get("audience"), terms.get("steps", math.inf))
    with pool_of(graph, 60_000, skip_lone=True, model=model, **terms) as (_, pool):
        lone, observed = pool.stream.lone_shares(np.arange(6)), labelled(graph, pool)
    chances = exact.sample_chances()
    chances.subtract({frozenset([vertex]): share for vertex, share in enumerate(lone)})
    assert min(chances.values()) > -1e-6
    # Every vertex here has an in-edge, so under LT weights that sum to 1 leave none alone.
    assert (lone.sum() == 0) == ((model, weights) == ("lt", "wc"))
    assert_distributed_as(
        observed + Counter(skipped=60_000 - observed.total()), {**chances, "skipped": lone.sum()}
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("steps", [1, 9])
def test_each_member_stays_by_its_own_uptake_and_the_walk_goes_on_through_it(model, steps):
    edges, uptake = random_edges(2, n=5, m=8), dict(enumerate([0.5, 1, 0, 0.8, 0.2]))
    chances = Exact(edges, model, steps=steps, uptake=uptake).sample_chances()
    graph = imnb.load(edges)
    with pool_of(graph, 40_000, model=model, steps=steps, uptake=uptake) as (_, pool):
        observed = labelled(graph, pool)
        met = pool.stream.hits(range(40_000), np.array([0, 4])).sum()
    assert met == sum(times for sample, times in observed.items() if sample & {0, 4})
    assert_distributed_as(observed + Counter({frozenset(): 40_000 - observed.total()}), chances)
