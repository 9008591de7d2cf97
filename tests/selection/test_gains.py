"""The largest counts over several ranks, by each of the three ways, against plain Python."""

import contextlib
import importlib
from collections import Counter

import numpy as np
import pytest
from engines.rank_jobs import from_all, run
from pools import pool_of, samples_in

import imnb
from imnb._campaign.campaign import Campaign
from imnb._jobs.questions import Question, runs_for
from imnb._sampling.pool import Pool
from imnb._sampling.stream import Stream
from imnb._selection.parts import owners
from imnb._selection.parts.gains import Gains
from imnb._settings.options import Settings

pytestmark = pytest.mark.slow

COUNTS = "imnb._selection.parts.counts"
OWNERS = "imnb._selection.parts.owners"
STORE = "imnb._sampling.cpu.store"
SIFTED = {(COUNTS, "_FEW_COUNTS"): 0}
THIN = SIFTED | {(COUNTS, "_MANY_RANKS"): 2, (COUNTS, "_THIN"): 10**6}
WAYS = {
    "summed whole": {},
    "sifted": SIFTED,
    "thin": THIN,
    "thin, on threads": THIN | {(OWNERS, "_WORTH_A_THREAD"): 8},
    "sifted, sparse": SIFTED | {(STORE, "_ALWAYS_COUNTED"): 0, ("imnb._sampling.tally", "SPARSE_FROM"): 0},
    "thin, sparse": THIN | {(STORE, "_ALWAYS_COUNTED"): 0, ("imnb._sampling.tally", "SPARSE_FROM"): 0},
}
SAMPLES, SEEDS, BARRED, LEAST, WIDTH = 6000, [0, 2], 1, 25, 30


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(1000, weights="uniform:0,0.15")


def swap(_, site, constants):
    before = {(module, name): getattr(importlib.import_module(module), name) for module, name in constants}
    for (module, name), value in constants.items():
        setattr(importlib.import_module(module), name, value)
    return before


@contextlib.contextmanager
def ranks_with(engines, constants):
    before = run(engines, swap, constants)
    try:
        yield engines
    finally:
        run(engines, swap, before)


def count(network, site, seeds, skip_lone):
    with runs_for(network, site, [Question(Campaign(network.n, 5), Settings(threads=2))]) as [run]:
        pool = Pool(run, Stream.of(run, "selection", skip_lone=skip_lone))
        pool.grow(SAMPLES)
        gains, constraint = (
            Gains(run, pool, pool.bases),
            run.campaign.constraint.barring(np.array([BARRED, *seeds])),
        )
        if seeds:
            gains.cover(np.array(seeds))
        own = from_all(site, gains.own(constraint))
        return gains.leading(constraint, WIDTH), gains.at_least(constraint, LEAST), own


def as_dict(elements, counts):
    return dict(zip(elements.tolist(), counts.tolist(), strict=True))


@pytest.mark.parametrize(("seeds", "skip_lone"), [([], False), (SEEDS, False), (SEEDS, True)])
@pytest.mark.parametrize("way", WAYS)
def test_no_large_count_is_missed(graph, engines_of, way, seeds, skip_lone):
    with pool_of(graph, SAMPLES, skip_lone=skip_lone) as (_, pool):
        true = Counter(
            v for sample in samples_in(pool) if sample.isdisjoint(seeds) for v in sample - {BARRED}
        )
        true += {v: base for v, base in enumerate(pool.bases.of_all.tolist()) if v not in (BARRED, *seeds)}
    with ranks_with(engines_of(3), WAYS[way]) as engines:
        leading, large, own = run(engines, count, seeds, skip_lone, graph=graph)
    assert len(leading.elements) >= WIDTH / 2
    assert large.bound == LEAST - 1
    for elements, counts, bound in (leading, large):
        assert as_dict(elements, counts) == {v: times for v, times in true.items() if times > bound}
    assert sum((Counter(as_dict(*share)) for share in own), Counter()) == true


@pytest.mark.parametrize(
    "terms", [{"k": 8}, {"k": 8, "selector": "greedy"}, {"budget": 14}, {"target": 60}], ids=str
)
@pytest.mark.parametrize("way", list(WAYS)[1:])
def test_every_way_gives_the_answer_of_one_process(graph, engines_of, way, terms):
    costs = {} if "k" in terms else {"costs": {v: 1 + v % 7 / 2 for v in range(graph.n)}}
    with ranks_with(engines_of(3), WAYS[way]) as engines:
        there = imnb.maximize(graph, **terms, **costs, epsilon=0.3, threads=2, engines=engines)
    here = imnb.maximize(graph, **there.settings | terms | costs)
    assert (there.seeds, there.certified) == (here.seeds, here.certified)


def send_amounts(_, site, elements, amounts):
    """On so large a graph a word has room for an amount of 3."""
    with runs_for(_, site, [Question(Campaign(2**31 - 1, 1), Settings(failure=0.1))]) as [run]:
        sums = owners.sums_at_owners(run, [owners.Amounts(elements, amounts)])
        return from_all(site, as_dict(*sums.above(0)))


def test_an_amount_too_large_for_one_word_arrives_whole(graph, engines_of):
    elements, amounts = np.array([0, 5, 6, 2**31 - 2], np.uint32), np.array([3, 0, 1000, 4], np.int32)
    by_rank = run(engines_of(3), send_amounts, elements, amounts, graph=graph)
    assert by_rank == [{0: 9, 6: 3000, 2**31 - 2: 12}, {}, {}]
