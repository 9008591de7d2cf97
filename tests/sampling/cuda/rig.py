"""Samplers and stores on a simulated GPU, and the same samples in plain Python."""

import itertools

import numpy as np
from interleaving import Interleaved

import imnb
from imnb._campaign.campaign import Campaign
from imnb._models.models import MODELS
from imnb._runtime.control import Control
from imnb._runtime.streams import stream_key
from imnb._runtime.workers import Workers
from imnb._sampling.cuda.sampler import CudaSampler

STREAM = stream_key(0, "test")


def elements(*numbers):
    return np.array(numbers, np.int64)


def network_of(edges, **options):
    """The vertices must be 0 … n − 1, and keep their numbers."""
    graph = imnb.load(edges, **options)
    assert list(graph.labels) == list(range(graph.n))
    return graph._network


def sampler_for(network, gpu=None, control=None, **terms):
    campaign = Campaign(network.n, 1, **terms | {"model": MODELS[terms.get("model", "ic")]})
    return CudaSampler(gpu or Interleaved(), network, campaign, Workers(1, control or Control()))


def store_of(sampler, count, stops=(), memory=2**24):
    store = sampler.store(STREAM, memory)
    store.extend(range(count), elements(*stops))
    return store


def samples_in(store):
    """In the order of their ids."""
    starts, members = store.flat()
    return [sorted(members[start:end].tolist()) for start, end in itertools.pairwise(starts)]


def counts_in(samples, length):
    return [sum(element in sample for sample in samples) for element in range(length)]


def plain_samples(network, numbers, model="ic", rounds=1):
    """What the kernel must draw: a plain search with the same coins."""
    return [_plain_sample(network, _split_mix(int(STREAM), number), model, rounds) for number in numbers]


def _plain_sample(network, key, model, rounds):
    members, root = [], int(key / 2**64 * network.n)
    for round_ in range(rounds):
        found = [root]
        for vertex in found:
            found += set(_live_sources(network, _split_mix(key, round_), model, vertex)) - set(found)
        members += [round_ * network.n + vertex for vertex in found]
    return sorted(members)


def _live_sources(network, key, model, vertex):
    row = range(network.offsets[vertex], network.offsets[vertex + 1])
    p, sources = network.probabilities.tolist(), network.sources.tolist()
    if model == "ic":
        return [sources[edge] for edge in row if _split_mix(key, edge) / 2**64 < p[edge]]
    coin = _split_mix(key, vertex) / 2**64 * max(1, sum(p[edge] for edge in row))
    sums = itertools.accumulate(p[edge] for edge in row)
    return [sources[edge] for edge, total in zip(row, sums, strict=True) if coin < total][:1]


def _split_mix(key, counter):
    bits = (key + counter * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def make_runs_affordable(patch):
    """Public calls get a simulated GPU that is quicker than numba's own."""
    patch.setattr("imnb._sampling.cuda.gpu._simulated", lambda: Interleaved(blocks=2, lanes=1))
