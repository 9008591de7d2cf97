import math
import random
import sys
from collections import Counter

import numpy as np
import pytest
from exact import Exact, random_edges
from interleaving import Interleaved
from rig import STREAM, counts_in, elements, network_of, plain_samples, sampler_for, samples_in, store_of
from scipy.stats import chi2_contingency

from imnb._campaign.campaign import Campaign
from imnb._models.models import model_named
from imnb._runtime.control import Control
from imnb._runtime.errors import Cancelled
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.sampler import CpuSampler
from imnb._sampling.cuda.gpu import opened

TINY = random_edges(3)
MODELS = ["ic", "lt"]


def with_hubs(n, seed=0, probabilities=(0.0, 0.02, 0.1, 0.6, 1.0)):
    """Everyone points to vertices 0 and 1, and each vertex has one of those two as a source."""
    rng = random.Random(seed)
    into_hubs = [(u, hub, rng.choice(probabilities)) for hub in (0, 1) for u in range(2, n)]
    return into_hubs + [(v % 2, v, 0.9) for v in range(2, n)]


def with_wide_level(width):
    """All reach all through vertex 0. Each of its sources hides a vertex that only it leads to."""
    inner = range(1, width + 1)
    return [edge for v in inner for edge in [(v, 0, 1.0), (v + width, v, 1.0), (0, v + width, 1.0)]]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("rounds", "values"),
    [(1, None), (2, None), (1, [0, 3, 0, 1, 0.5, 0, 2])],
    ids=["plain", "rounds", "audience"],
)
def test_spreads_are_the_exact_ones(model, rounds, values):
    size, schedule = 800, [[1, 4], [2]][:rounds]
    exact = Exact(TINY, model, values and dict(enumerate(values)))
    sampler = sampler_for(network_of(TINY), model=model, rounds=rounds, values=values and np.array(values))
    order = [7 * round_ + seed for round_, seeds in enumerate(schedule) for seed in seeds]
    reached = np.cumsum(sampler.hits(STREAM, range(size), elements(*order), 1)) / size
    for measured, seeds in (reached[0], [[1]]), (reached[-1], schedule):
        share = exact.spread(*seeds) / sum(exact.values.values())
        assert measured == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / size))


@pytest.mark.parametrize("model", MODELS)
def test_whole_samples_are_distributed_like_the_cpu_samplers(model):
    network = network_of(TINY)
    with Workers(1, Control()) as workers:
        sampler = CpuSampler.of(network, Campaign(7, 1, model_named(model)), workers)
        on_cpu = sampler.store(STREAM + np.uint64(1), 2**30)
        on_cpu.extend(range(30_000), elements())
    on_gpu = store_of(sampler_for(network, model=model), 1500)
    cpu, gpu = (Counter(map(tuple, samples_in(store))) for store in (on_cpu, on_gpu))
    assert set(gpu) <= set(cpu)
    common = [sample for sample in cpu if cpu[sample] >= 100]
    assert chi2_contingency([[seen[sample] for sample in common] for seen in (cpu, gpu)]).pvalue > 1e-3


@pytest.mark.parametrize(("model", "weights"), [("ic", None), ("lt", None), ("lt", "wc"), ("lt", 0.01)])
@pytest.mark.parametrize(("lanes", "count"), [(3, 40), (32, 4)])
def test_lanes_that_share_long_rows_draw_what_a_plain_search_does(model, weights, lanes, count):
    network = network_of(with_hubs(45), weights=weights)
    store = store_of(sampler_for(network, Interleaved(lanes=lanes), model=model, rounds=2), count)
    assert sorted(samples_in(store)) == sorted(plain_samples(network, range(count), model, rounds=2))


def test_lt_rows_that_sum_to_less_than_one_may_keep_no_edge():
    network = network_of(with_hubs(45, probabilities=(0.0, 0.005, 0.02)))
    store = store_of(sampler_for(network, Interleaved(lanes=3), model="lt"), 60)
    assert sorted(samples_in(store)) == sorted(plain_samples(network, range(60), "lt"))


@pytest.mark.parametrize("model", MODELS)
def test_numbas_own_scheduler_gives_the_same_samples_and_seeds(model):
    pytest.importorskip("numba_cuda", reason="without it, threads break calls across modules")
    network, interval = network_of(TINY), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)  # it polls its threads at every barrier
    try:
        with opened(0) as gpu:
            store = store_of(sampler_for(network, gpu, model=model), 30)
            [best], cover = store.marginals().greedy(elements(1), elements())
    finally:
        sys.setswitchinterval(interval)
    expected = plain_samples(network, range(30), model)
    assert sorted(samples_in(store)) == sorted(expected)
    assert (best, cover) == (np.argmax(counts_in(expected, 7)), max(counts_in(expected, 7)))


@pytest.mark.parametrize(
    ("lanes", "queue", "width", "count"), [(2, 4, 15, 6), (3, 8, 20, 4), (32, 64, 70, 1)]
)
def test_a_small_queue_spills_and_comes_back(lanes, queue, width, count):
    sampler = sampler_for(network_of(with_wide_level(width)), Interleaved(lanes=lanes, queue=queue))
    reservoir = sampler.drawer._scratch.reservoir
    reservoir[:] = 2**31
    assert samples_in(store_of(sampler, count)) == [list(range(2 * width + 1))] * count
    assert (reservoir.copy_to_host() < 2**31).sum() >= 2 * lanes


@pytest.mark.parametrize(
    "limit",
    [{"first_slab": 1}, {"room": 2, "blocks": 12}, {"quota": 3}, {"batch": 7}, {"free": 0}],
    ids=lambda limit: next(iter(limit)),
)
def test_a_full_buffer_means_another_launch_and_the_same_samples(limit, monkeypatch):
    launches, launch = [], Interleaved.launch
    monkeypatch.setattr(Interleaved, "launch", lambda *arguments: launches.append(launch(*arguments)))
    network = network_of(with_hubs(12))
    store = sampler_for(network, Interleaved(**{"quota": 200} | limit), rounds=2).store(STREAM, 2**24)
    work = store.extend(range(1, 90, 3), elements()).visits
    expected = plain_samples(network, range(1, 90, 3), rounds=2)
    assert len(launches) > 1
    assert sorted(samples_in(store)) == sorted(expected)
    assert store.marginals().counts().tolist() == counts_in(expected, 24)
    assert (store.stored, store.members, work) == (30, *[sum(map(len, expected))] * 2)


def test_samples_that_meet_a_stop_end_early_and_are_not_kept():
    network = network_of(with_hubs(20))
    store, expected = (
        sampler_for(network, rounds=2).store(STREAM, 2**24),
        plain_samples(network, range(80), rounds=2),
    )
    work = store.extend(range(80), elements(21, 0)).visits
    kept = [sample for sample in expected if not {0, 21} & set(sample)]
    assert kept and sorted(samples_in(store)) == sorted(kept)
    assert store.marginals().counts().tolist() == counts_in(kept, 40)
    assert work < sum(map(len, expected)) / 2


@pytest.mark.parametrize("stop_below", [0, 1, 3])
def test_scores_count_each_sample_at_the_earliest_seed_that_it_holds(stop_below):
    network, order = network_of(with_hubs(20)), [9, 4, 17, 1, 0]
    hits = sampler_for(network, Interleaved(room=3)).hits(STREAM, range(60), elements(*order), stop_below)
    samples = plain_samples(network, range(60))
    expected = np.cumsum(
        counts_in([[p for p, seed in enumerate(order) if seed in s][:1] for s in samples], 5)
    )
    settled = max(stop_below - 1, 0)
    assert np.cumsum(hits)[settled:].tolist() == expected[settled:].tolist()


def test_a_store_refuses_to_outgrow_its_budget():
    store = sampler_for(network_of(TINY)).store(STREAM, 600)
    with pytest.raises(MemoryError):
        store.extend(range(200), elements())
    assert 300 < sum(slab.nbytes for slab in store.on_device) <= 600


def test_a_cancelled_run_launches_nothing_more(monkeypatch):
    control, launch = Control(), Interleaved.launch
    monkeypatch.setattr(Interleaved, "launch", lambda *arguments: (launch(*arguments), control.cancel()))
    store = sampler_for(network_of(TINY), Interleaved(quota=5), control).store(STREAM, 2**24)
    with pytest.raises(Cancelled):
        store.extend(range(1000), elements())
    assert 0 < store.stored <= 15
