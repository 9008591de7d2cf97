"""The algorithms by name."""

from collections.abc import Callable

import numpy as np

from imnb._algorithms import auto, baselines, budgeted, climbing, imm, impart, opim, sketch
from imnb._algorithms.choice import Choice
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._settings.options import Settings

# These grow a pool of samples, and select on it.
ON_SAMPLES: dict[str, Callable[[Run, Pool], Choice]] = {
    "auto": auto.choose,
    "imm": imm.choose,
    "opim": opim.choose,
    "sketch": sketch.choose,
}
# These return the seeds that follow those of `include`.
WITHOUT_SAMPLES: dict[str, Callable[[Run], np.ndarray]] = {
    "ghc": climbing.choose,
    "celf": climbing.choose,
    "impart": impart.choose,
    "degree": baselines.choose,
    "pagerank": baselines.choose,
    "betweenness": baselines.choose,
    "random": baselines.choose,
}


def choose(run: Run, pool: Pool | None = None) -> Choice:
    """An algorithm on samples goes on with this pool, or starts a new one."""
    name = method_of(run.settings)
    if name in WITHOUT_SAMPLES:
        return _choose_without_samples(run, WITHOUT_SAMPLES[name])
    if name == "imm" and run.campaign.budget is not None:
        return budgeted.choose(run, pool or new_pool(run))
    return ON_SAMPLES[name](run, pool or new_pool(run))


def method_of(settings: Settings) -> str:
    """`certify` works in the same way under either algorithm that takes it."""
    return "auto" if settings.certify else settings.algorithm


def new_pool(run: Run) -> Pool:
    """The papers' guarantees rest on plain samples."""
    return Pool(run, Stream.of(run, "selection", skip_lone=method_of(run.settings) == "auto"))


def _choose_without_samples(run: Run, picks_of: Callable[[Run], np.ndarray]) -> Choice:
    with phase("selection"):
        picks = picks_of(run)
    guarantee = climbing.guarantee(run) if picks_of is climbing.choose else None
    return Choice(run.campaign.filled(np.concatenate([run.campaign.included, picks])), guarantee)
