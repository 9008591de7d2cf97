"""Sample pools outside a run, and plain Python to judge them with."""

import contextlib
import dataclasses
import itertools
from collections import Counter

import numpy as np

import imnb
from imnb._api.maximize import checked_for_run
from imnb._api.request import Request
from imnb._jobs.questions import runs_for
from imnb._runtime.communicator import Alone
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.pool import Pool
from imnb._sampling.stream import Stream
from imnb._settings.settings import settings_of


@contextlib.contextmanager
def pool_of(graph, *sizes, threads=2, skip_lone=False, **options):
    """A run, and its pool grown to each size in turn."""
    graph, given = imnb.load(graph), checked_for_run({"k": 1, **options})
    question, site = Request(graph, given).question(given), Site(Alone(), Control(), threads, 2**33)
    with runs_for(graph._network, site, [question]) as [run]:
        pool = Pool(run, Stream.of(run, "selection", skip_lone=skip_lone))
        for size in sizes:
            pool.grow(size)
        yield run, pool


def configured(run, **options):
    """The same run with another selector."""
    given = checked_for_run({"k": run.campaign.k, "rounds": run.campaign.rounds, **options})
    return dataclasses.replace(run, settings=settings_of(given).completed(run.campaign.n, 1))


def samples_in(pool):
    starts, members = (array.tolist() for array in pool.store.flat())
    samples = [members[start:stop] for start, stop in itertools.pairwise(starts)]
    assert all(len(set(sample)) == len(sample) for sample in samples)
    return [frozenset(sample) for sample in samples]


def covered_by(samples, elements):
    elements = set(np.asarray(elements).tolist())
    return sum(not sample.isdisjoint(elements) for sample in samples)


def plain_greedy(samples, k, n, rounds=1, exclude=()):
    picks = []
    while True:
        taken = Counter(pick // n for pick in picks)
        counts = Counter(
            e for sample in samples for e in sample if taken[e // n] < k and e % n not in exclude
        )
        if not counts or len(picks) == k * rounds:
            return picks
        picks.append(min(counts, key=lambda element: (-counts[element], element)))
        samples = [sample for sample in samples if picks[-1] not in sample]


def weights_in(problem):
    """Of a problem's samples, by their sets of slots."""
    weights = Counter({frozenset([slot]): own for slot, own in enumerate(problem.own.tolist()) if own})
    for lengths, slots, row_weights in problem.rows:
        for row, weight in zip(np.split(slots, lengths.cumsum()[:-1]), row_weights.tolist(), strict=False):
            weights[frozenset(row.tolist())] += weight
    return weights
