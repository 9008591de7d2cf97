import numpy as np
import pytest
from exact import random_edges
from interleaving import Fault, Interleaved
from numba import cuda
from rig import counts_in, elements, network_of, plain_samples, sampler_for, samples_in, store_of

from imnb._sampling.cuda.gpu import zeros

N = 14
NETWORK = network_of(random_edges(5, n=N, m=30))


def filled_store(rounds=1, lanes=3, count=60):
    """Its samples lie in several slabs."""
    store = store_of(sampler_for(NETWORK, Interleaved(lanes=lanes, first_slab=count), rounds=rounds), count)
    assert len(store.on_device) > 1
    return store


def plain_greedy(samples, room, excluded):
    picks, room, total = [], list(room), len(samples)
    while allowed := [e for e in range(N * len(room)) if room[e // N] and e not in excluded]:
        best = max(allowed, key=counts_in(samples, N * len(room)).__getitem__)
        if not any(best in sample for sample in samples):
            break
        samples = [sample for sample in samples if best not in sample]
        picks.append(best)
        room[best // N] -= 1
    return picks, total - len(samples)


@pytest.mark.parametrize(
    ("room", "excluded", "lanes", "count"),
    [
        ([4], [], 3, 60),
        ([N], [], 2, 60),
        ([4], [9, 2, 5, 0], 3, 60),
        ([2, 0, 1], [3], 3, 30),
        ([3], [], 32, 8),
    ],
)
def test_greedy_picks_what_plain_greedy_does(room, excluded, lanes, count):
    store = filled_store(len(room), lanes, count)
    picks, cover = store.marginals().greedy(elements(*room), elements(*excluded))
    assert (picks.tolist(), cover) == plain_greedy(samples_in(store), room, excluded)


def test_covering_lowers_counts_and_lists_but_leaves_the_store():
    store = filled_store()
    samples, marginals = samples_in(store), store.marginals()
    left = {i: sample for i, sample in enumerate(samples) if not {7, 2} & set(sample)}
    assert marginals.cover(elements(7)) + marginals.cover(elements(7, 2)) == len(samples) - len(left)
    assert marginals.cover(elements()) == 0
    assert marginals.counts().tolist() == counts_in(left.values(), N)
    wanted = [11, 2, 0, 5, 13]
    lists = marginals.lists(elements(*wanted))
    assert len(lists.ids)
    for slot, element in enumerate(wanted):
        assert sorted(lists.of(slot)) == [i for i, sample in left.items() if element in sample]
    assert store.marginals().counts().tolist() == counts_in(samples, N)


@pytest.mark.parametrize("stops", [[7], [12, 3], range(N)], ids=["one", "two", "all"])
def test_a_cut_store_goes_on_as_if_it_had_always_had_the_stops(stops):
    store = filled_store()
    store.cut(elements(*stops))
    store.extend(range(60, 90), elements(*stops))
    expected = [sample for sample in plain_samples(NETWORK, range(90)) if not set(stops) & set(sample)]
    assert sorted(samples_in(store)) == sorted(expected)
    assert store.marginals().counts().tolist() == counts_in(expected, N)


def test_an_empty_store_has_nothing_to_pick_or_list():
    marginals = store_of(sampler_for(NETWORK), 0).marginals()
    picks, cover = marginals.greedy(elements(2), elements())
    assert (picks.tolist(), cover, marginals.lists(elements(1)).ids.tolist()) == ([], 0, [])


def forgets_a_barrier(cells):
    cells[cuda.grid(1)] = 1
    return cells[cuda.grid(1) ^ 1]


def adds_plainly_across_blocks(cells):
    if cuda.threadIdx.x == 0:
        cells[0] += 1


def branches_around_a_barrier(cells):
    if cuda.threadIdx.x:
        cuda.syncthreads()


def reads_before_the_start(cells):
    return cells[cuda.threadIdx.x - 1]


def trusts_fresh_shared_memory(cells):
    return cuda.shared.array(1, np.int64)[0]


@pytest.mark.parametrize(
    ("faulty", "finding"),
    [
        (forgets_a_barrier, "races"),
        (adds_plainly_across_blocks, "races"),
        (branches_around_a_barrier, "different barriers"),
        (reads_before_the_start, "out of bounds"),
        (trusts_fresh_shared_memory, "never written"),
    ],
)
def test_the_checks_behind_these_tests_catch_faults(faulty, finding):
    with pytest.raises(Fault, match=finding):
        Interleaved().launch(cuda.jit(faulty), zeros(6, np.int64))
