"""How often a certificate under `fair` is wrong, on near-ties with known shares, at a large `failure`."""

import math

import numpy as np
import pytest

import imnb
from imnb._fair import choose
from imnb._proof import least_share
from imnb._proof.least_share import Shares, evenness_at_least

FAILURE, RUNS = 0.3, 30
TOO_OFTEN = RUNS * FAILURE + 2 * math.sqrt(RUNS * FAILURE * (1 - FAILURE))


class Stars:
    """Two groups of equal size, each of stars with sure edges. The best answer takes half of k from each."""

    def __init__(self, *sizes):
        hubs = np.cumsum([0, *sizes, *sizes]).tolist()
        self.half = sum(sizes)
        self.sizes = dict(zip(hubs, sizes * 2, strict=False))
        self.graph = imnb.load([(hub, hub + i, 1.0) for hub, n in self.sizes.items() for i in range(1, n)])
        self.groups = np.arange(2 * self.half) // self.half

    def ratio(self, seeds):
        reached = {seed + i for seed in seeds for i in range(self.sizes.get(seed, 1))}
        best = sum(sorted(self.sizes.values())[-len(seeds) :]) / 2
        return np.bincount(self.groups[list(reached)], minlength=2).min() / best

    def overstated(self, k, **options):
        options |= {"fair": self.groups, "failure": FAILURE, "threads": 1}
        results = [imnb.maximize(self.graph, k, seed=seed, **options) for seed in range(RUNS)]
        self.tightness = np.median([result.certified / self.ratio(result.seeds) for result in results])
        return sum(result.certified > self.ratio(result.seeds) for result in results)


CROWD = Stars(*[4] * 150, *[6] * 20)
FEW = Stars(*[10] * 12, 12)


@pytest.fixture(autouse=True)
def no_run_off(monkeypatch):
    monkeypatch.setattr("imnb._fair.stages._MANY_SAMPLES", 0)


@pytest.mark.parametrize(("stars", "k", "samples"), [(CROWD, 40, 2000), (FEW, 2, 300)], ids=["mix", "search"])
def test_lucky_seeds_are_seldom_overstated(stars, k, samples):
    assert stars.overstated(k, max_samples=samples) < TOO_OFTEN
    assert stars.tightness > 0.85


def test_that_fails_if_the_seeds_are_taken_for_even(monkeypatch):
    monkeypatch.setattr(least_share, "evenness_at_least", lambda *_: 1.0)
    assert Stars(*[4] * 150, *[12] * 4).overstated(8, max_samples=200) > TOO_OFTEN


@pytest.mark.parametrize("allows_for_luck", [True, False])
def test_the_ceiling_holds_only_as_it_allows_for_luck(allows_for_luck, monkeypatch):
    if not allows_for_luck:
        monkeypatch.setattr(choose, "confidence", lambda *_: 0)
    stars = Stars(12, 3, 3, 3)
    options = {"fair": stars.groups, "failure": FAILURE, "max_samples": 300}
    results = [imnb.maximize(stars.graph, 2, seed=seed, **options) for seed in range(RUNS)]
    too_low = sum(result.details["best_least_share_at_most"] < 12 / 21 for result in results)
    assert (too_low < TOO_OFTEN) == allows_for_luck


def overstated_evenness(shares, weights, size, failure):
    """Of 400 draws, in which a third of each share is exact."""
    rng = np.random.default_rng(0)
    shares = np.array(shares)
    truth = shares.min() / (shares @ weights)
    sizes = np.full(len(shares), size)
    guesses = rng.uniform(0.5, 1.2, (400, len(shares))) * shares * 2 / 3
    draws = [
        Shares(rng.binomial(sizes, shares * 2 / 3), sizes, shares / 3, each, 0 * shares) for each in guesses
    ]
    proved = np.array([evenness_at_least(draw, np.array(weights), failure) for draw in draws])
    return (proved > truth).mean(), np.median(proved) / truth


@pytest.mark.parametrize(
    ("shares", "weights"),
    [([0.2, 0.3], [0.5, 0.5]), ([0.1, 0.6, 0.9], [0.1, 0.6, 0.3]), ([0.05] * 7 + [0.04], [1 / 8] * 8)],
)
def test_evenness_is_seldom_overstated(shares, weights):
    wrong, tightness = overstated_evenness(shares, weights, 20_000, FAILURE)
    assert 0 < wrong < FAILURE
    assert tightness > 0.93


def test_evenness_costs_nothing_where_all_weight_is_on_the_least_group():
    assert overstated_evenness([0.1, 0.3], [1.0, 0.0], 20_000, 0.01)[1] > 0.99
