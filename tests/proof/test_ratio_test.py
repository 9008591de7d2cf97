"""How often a certificate is wrong, on near-ties whose spreads are known exactly, at a large `failure`."""

import itertools
import math

import numpy as np
import pytest

import imnb
from imnb._proof import certificate, ratio_test
from imnb._runtime.streams import stream_key
from imnb._sampling.rank import Rank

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
    monkeypatch.setattr("imnb._sampling.sentinels._LARGE_SAMPLE", 1)
    monkeypatch.setattr("imnb._sampling.sentinels._WORTH_CUTTING", 1)
    monkeypatch.setattr("imnb._proof.fresh._AFFORDABLE_WHOLE", 0)


def maximize(k, **options):
    return lambda graph, **more: imnb.maximize(graph, k, **options, **more)


STOPPING_RULES = [{"epsilon": 0.6}, {"max_samples": 6000}, {"algorithm": "opim"}, {"certify": 0.7}]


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

    def stuck(pool, guide, *_):
        rounds.append(pool.size)
        return guide._replace(order=np.array([0])), 1.0

    monkeypatch.setattr("imnb._algorithms.certify.improved", stuck)
    monkeypatch.setattr("imnb._algorithms.certify._GREEDY_SUFFICES", 0)
    monkeypatch.setattr("imnb._algorithms.certify._MOST_GROWTH", 1.5)
    wrong, _ = stars.overstated(maximize(1, certify=0.91, max_samples=8000))
    assert wrong < TOO_OFTEN and len(rounds) > 2 * RUNS


def test_the_test_is_tight_where_there_is_one_rival():
    stars = Stars(10, 11)
    wrong, results = stars.overstated(lambda graph, **how: imnb.evaluate(graph, [0], precision=0.05, **how))
    assert wrong < TOO_OFTEN
    assert np.median([result.certified for result in results]) > 0.79


@pytest.mark.parametrize("options", STOPPING_RULES, ids=str)
def test_that_fails_if_the_seeds_are_tested_on_their_own_samples(options, monkeypatch):
    monkeypatch.setattr(Rank, "stream", lambda rank, purpose: stream_key(rank.settings.seed, "selection"))
    assert CROWD.overstated(maximize(100, **options))[0] > TOO_OFTEN


def test_that_fails_if_the_optimum_is_denied_the_samples_that_were_cut(monkeypatch, eager_sentinels):
    monkeypatch.setattr(certificate, "Tally", lambda met, cut, _: ratio_test.Tally(met + cut, 0, 0))
    assert GIANT.overstated(maximize(12, max_samples=2000))[0] > TOO_OFTEN


def test_the_wealth_is_the_product_over_the_samples():
    rng = np.random.default_rng(0)
    for share, stake in itertools.product((0.2, 0.9, 0.999), (0.01, 0.6)):
        ours, best, cut = rng.random((3, 200)) < 0.5
        best |= cut
        unmet, met = ratio_test.weights(share, stake)
        tally = ratio_test.Tally(*(int(each.sum()) for each in (ours & ~cut, ours & cut, ~ours & cut)))
        cover = np.where(ours, met, unmet) @ (best & ~cut)
        product = np.log1p(stake * (ours - share * best)).sum()
        assert ratio_test.log_wealth_at_least(tally, share, stake, cover) == pytest.approx(product)
