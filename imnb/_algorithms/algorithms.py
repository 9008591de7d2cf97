"""The algorithms by name."""

from collections.abc import Callable

import numpy as np

from imnb._algorithms import baselines, budgeted, certify, climbing, imm, impart, opim, sketch
from imnb._algorithms.choice import Choice
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.rank import Rank

# These grow a pool of samples, and select on it.
ON_SAMPLES: dict[str, Callable[[Growth], Choice]] = {
    "imm": imm.choose,
    "opim": opim.choose,
    "sketch": sketch.choose,
}
# These return the seeds that follow those of `include`.
WITHOUT_SAMPLES: dict[str, Callable[[Rank], np.ndarray]] = {
    "ghc": climbing.choose,
    "celf": climbing.choose,
    "impart": impart.choose,
    "degree": baselines.choose,
    "pagerank": baselines.choose,
    "betweenness": baselines.choose,
    "random": baselines.choose,
}


def choose(growth: Growth) -> Choice:
    rank, campaign = growth.rank, growth.rank.campaign
    if rank.settings.certify:
        return certify.choose(growth)
    if rank.settings.algorithm == "imm" and campaign.budget is not None:
        return budgeted.choose(growth)
    if (name := rank.settings.algorithm) in ON_SAMPLES:
        return ON_SAMPLES[name](growth)
    with phase("selection"):
        picks = WITHOUT_SAMPLES[name](rank)
    guarantee = climbing.guarantee(rank) if WITHOUT_SAMPLES[name] is climbing.choose else None
    return Choice(campaign.filled(np.concatenate([campaign.included, picks])), guarantee)
