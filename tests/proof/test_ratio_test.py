"""How often a certificate is wrong, on near-ties whose spreads are known exactly, at a large `failure`."""

import math

import numpy as np
import pytest
from cutting import always_cut
from pools import pool_of

import imnb
from imnb._algorithms.shortfall import Remedy
from imnb._proof import certificate, ratio_test
from imnb._proof.certificate import prove
from imnb._proof.fresh import Allowance, Fresh, draw_fresh
from imnb._proof.guide import Guide
from imnb._proof.ratio_test import (
    Bet,
    Record,
    Weights,
    certified_ratio,
    largest_cover_that_passes,
    log_wealth_of_seeds,
)
from imnb._runtime.streams import stream_key
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

FAILURE, RUNS = 0.3, 40
TOO_OFTEN = RUNS * FAILURE + 2 * math.sqrt(RUNS * FAILURE * (1 - FAILURE))


class Stars:
    """Hubs with sure edges to their own leaves: a few large stars among many that are nearly as large."""

    def __init__(self, *sizes):
        hubs = np.cumsum([0, *sizes[:-1]]).tolist()
        self.sizes = dict(zip(hubs, sizes, strict=True))
        self.graph = imnb.load([(hub, hub + i, 1.0) for hub, n in self.sizes.items() for i in range(1, n)])

    def share(self, seeds):
        reached = {seed + i for seed in seeds for i in range(self.sizes.get(seed, 1))}
        return len(reached) / sum(sorted(self.sizes.values())[-len(seeds) :])

    def overstated(self, run):
        results = [run(self.graph, seed=seed, failure=FAILURE, threads=1) for seed in range(RUNS)]
        return sum(result.certified > self.share(result.seeds) for result in results), results


CROWD = Stars(*[4] * 600, *[6] * 100)
GIANT = Stars(600, *[10] * 100, *[13] * 11)


@pytest.fixture(autouse=True)
def noisy(monkeypatch):
    """Small fresh pools, as large graphs get."""
    monkeypatch.setattr("imnb._sampling.cpu.sampler.CpuSampler.free_work", 0)


@pytest.fixture
def eager_sentinels(monkeypatch):
    always_cut(monkeypatch)


def maximize(k, **options):
    return lambda graph, **more: imnb.maximize(graph, k, **options, **more)


STOPPING_RULES = [
    {"epsilon": 0.6},
    {"algorithm": "imm", "max_samples": 6000},
    {"algorithm": "auto", "max_samples": 6000},
    {"algorithm": "opim"},
    {"certify": 0.7},
]


@pytest.mark.parametrize("options", STOPPING_RULES, ids=str)
def test_lucky_seeds_are_seldom_overstated(options):
    wrong, results = CROWD.overstated(maximize(100, **options))
    assert wrong < TOO_OFTEN
    assert np.median([result.certified / CROWD.share(result.seeds) for result in results]) > 0.5


@pytest.mark.parametrize("options", STOPPING_RULES, ids=str)
def test_nor_with_sentinels(options, eager_sentinels):
    wrong, results = GIANT.overstated(maximize(12, **options))
    assert wrong < TOO_OFTEN
    assert all(result.details["sentinels"] for result in results)


@pytest.mark.slow
def test_a_target_just_above_the_truth_is_seldom_passed_in_any_round(monkeypatch):
    """The seeds are held at 10/11 of the best, so every round is another chance to be wrong."""
    stars, rounds = Stars(10, 11), []

    def stuck(run, pool, selection, hint):
        rounds.append(pool.size)
        return selection._replace(picks=np.array([0]))

    monkeypatch.setattr("imnb._algorithms.auto.improved", stuck)
    monkeypatch.setattr("imnb._algorithms.auto._SWAPS_PAY_FROM", 0)
    monkeypatch.setattr("imnb._algorithms.auto.remedy_for", lambda certificate, goal: Remedy(1.5))
    wrong, _ = stars.overstated(maximize(1, certify=0.91, max_samples=8000))
    assert wrong < TOO_OFTEN and len(rounds) > 2 * RUNS


def test_the_test_is_tight_where_there_is_one_rival():
    stars = Stars(10, 11)
    wrong, results = stars.overstated(lambda graph, **how: imnb.evaluate(graph, [0], precision=0.05, **how))
    assert wrong < TOO_OFTEN
    assert np.median([result.certified for result in results]) > 0.79


@pytest.mark.parametrize("options", STOPPING_RULES, ids=str)
def test_that_fails_if_the_seeds_are_tested_on_their_own_samples(options, monkeypatch):
    monkeypatch.setattr(Run, "stream", lambda run, purpose: stream_key(run.settings.seed, "selection"))
    assert CROWD.overstated(maximize(100, **options))[0] > TOO_OFTEN


def test_that_fails_if_the_optimum_is_denied_the_samples_that_were_cut(monkeypatch, eager_sentinels):
    def as_if_stored(met, lone, included_lone, cut, missed):
        return Record(met + cut - missed, lone, included_lone, 0, 0)

    monkeypatch.setattr(certificate, "Record", as_if_stored)
    assert GIANT.overstated(maximize(12, epsilon=0.13, max_samples=2000))[0] > TOO_OFTEN


def with_follow_up(fitting):
    """Every sample is cut at the best seed. Ours meets 9 in 10, which only the few that are followed tell."""
    edges = [(hub, leaf, 1.0) for hub, count in ((10, 10), (11, 9)) for leaf in range(count)]
    ratios = []
    for seed in range(RUNS):
        with pool_of(edges, 1000, audience=range(10), failure=FAILURE, seed=seed) as (run, pool):
            pool.add_sentinel(10)
            guide = Guide(np.array([10]), 1.0, pool.profile)
            fresh = Fresh(Pool(run, Stream.of(run, "scoring"), pool.stops), 20_000)
            fresh.pool.grow(fitting)
            ratios.append(prove(run, fresh, np.array([11]), guide, Allowance(follow_work=4000)).ratio)
    return np.array(ratios)


@pytest.mark.parametrize(("fitting", "least"), [(20_000, 0.87), (10_000, 0.75), (4000, 0.4)])
def test_seeds_that_miss_cut_samples_are_seldom_overstated_even_if_memory_runs_out(fitting, least):
    ratios = with_follow_up(fitting)
    assert (ratios > 0.9).sum() < TOO_OFTEN
    assert np.median(ratios) > least


@pytest.mark.parametrize("followed", [lambda part: 1.0, lambda part: 1.5 * part], ids=["none", "too little"])
def test_that_fails_without_the_whole_payback(followed, monkeypatch):
    wealth = ratio_test.log_wealth_of_seeds

    def spoiled(record, bet, ratio):
        return wealth(record, bet._replace(followed=followed(bet.followed)), ratio)

    monkeypatch.setattr(ratio_test, "log_wealth_of_seeds", spoiled)
    assert (with_follow_up(20_000) > 0.9).sum() > TOO_OFTEN


def with_lone_samples():
    """Vertex 0 reaches 1 + 0.8, all but itself by chance. Vertex 2 is worth 2, all of it in lone samples."""
    edges = [(0, 1, 0.8), (3, 2, 0.0)]
    ratios = []
    for seed in range(RUNS):
        terms = {"audience": {0: 1, 1: 1, 2: 2}, "failure": FAILURE, "seed": seed}
        with pool_of(edges, 100, skip_lone=True, **terms) as (run, pool):
            guide = Guide(np.array([2]), 0.5, pool.profile)
            ratios.append(prove(run, draw_fresh(run, guide, 4000), np.array([0]), guide).ratio)
    return np.array(ratios)


def test_exact_lone_samples_are_seldom_overstated():
    ratios = with_lone_samples()
    assert (ratios > 0.9).sum() < TOO_OFTEN
    assert np.median(ratios) > 0.86


def test_that_fails_if_the_optimums_lone_samples_weigh_too_little(monkeypatch):
    at = Weights.at
    monkeypatch.setattr(
        Weights, "at", lambda ratio, stake: at(ratio, stake)._replace(lone=0.9 * stake * ratio)
    )
    assert (with_lone_samples() > 0.9).sum() > TOO_OFTEN


def log_wealth(record, bet, ratio, of_optimum):
    """`of_optimum` counts the samples that it meets and the seeds do not, that both do, and its lone ones."""
    return log_wealth_of_seeds(record, bet, ratio) - np.dot(Weights.at(ratio, bet.stake), of_optimum)


@pytest.mark.parametrize("ratio", [0.2, 0.9, 0.999])
@pytest.mark.parametrize("bet", [Bet(0.01), Bet(0.5), Bet(0.15, 0.2)], ids=str)
def test_the_wealth_is_the_product_over_the_samples(ratio, bet):
    ours, best, cut = np.random.default_rng(0).random((3, 200)) < 0.5
    missed = cut & ~ours & (np.arange(200) < 200 * bet.followed)
    pays = (ours | cut) - ratio * (best | cut) - missed / bet.followed
    product = np.log1p(bet.stake * pays).sum() + bet.stake * (7.5 - ratio * (2.5 + 4))
    record = Record((ours & ~cut).sum(), 7.5, 2.5, cut.sum(), missed.sum())
    of_optimum = (best & ~ours & ~cut).sum(), (best & ours & ~cut).sum(), 4
    assert log_wealth(record, bet, ratio, of_optimum) == pytest.approx(product)


@pytest.mark.parametrize("seed", range(20))
def test_at_the_true_ratio_the_mean_wealth_is_at_most_1_wherever_the_pool_ends(seed):
    rng = np.random.default_rng(seed)
    ours, both, best, cut_met, cut_missed, our_lone, best_lone, _ = rng.dirichlet([0.5] * 8)
    ratio = (ours + both + cut_met + our_lone) / (best + both + cut_met + cut_missed + best_lone)
    ratio = min(ratio, 1)
    best += max(ours + our_lone - best - cut_missed - best_lone, 0)  # so that the optimum is no worse
    planned, followed = 1000, int(rng.choice([50, 400, 1000]))
    bet = Bet.suited_to(0.01, rng.uniform(1, 1e4), followed / planned, rng.uniform(0, 100))

    def log_mean_of_one(is_followed):
        outcomes = [
            (ours, Record(1, 0, 0, 0, 0), (0, 0, 0)),
            (both, Record(1, 0, 0, 0, 0), (0, 1, 0)),
            (best, Record(0, 0, 0, 0, 0), (1, 0, 0)),
            (cut_met, Record(0, 0, 0, 1, 0), (0, 0, 0)),
            (cut_missed, Record(0, 0, 0, 1, is_followed), (0, 0, 0)),
        ]
        change = sum(
            chance * math.expm1(log_wealth(seen, bet, ratio, rest)) for chance, seen, rest in outcomes
        )
        return math.log1p(change) + log_wealth(Record(0, our_lone, 0, 0, 0), bet, ratio, (0, 0, best_lone))

    steps = np.where(np.arange(planned) < followed, log_mean_of_one(True), log_mean_of_one(False))
    assert steps.cumsum().max() <= 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_test_falls_with_the_ratio_and_the_largest_that_passes_is_certified(seed):
    rng = np.random.default_rng(seed)
    met, lone, cut = rng.integers(300, 10_000, 3) * np.array([1, seed % 2, seed % 3 > 0])
    record = Record(met, lone, lone * rng.random() / 2, cut, int(0.02 * cut * rng.random()))
    bet = Bet.suited_to(0.01, met, rng.uniform(0.3, 1), record.missed)
    weights = Weights(*np.ceil(1e5 * np.array(Weights.at(rng.uniform(0.05, 1), bet.stake))))
    cover = (weights.met * met + weights.lone * lone) * rng.uniform(1, 3)
    ratios = np.linspace(0, 1, 1001)[1:]
    limits = np.array([largest_cover_that_passes(record, bet, 0.01, weights, ratio) for ratio in ratios])
    assert (np.diff(np.maximum(limits, 0)) <= 0).all()
    largest = ratios[cover <= limits].max()
    assert largest - 1e-6 <= certified_ratio(record, bet, 0.01, weights, cover) < largest + 1e-3
