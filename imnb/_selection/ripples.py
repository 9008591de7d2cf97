"""Ripples (Minutoli et al., 2019): one all-reduce of the whole count vector for each seed."""

import numpy as np

from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.indexed import IndexedSamples
from imnb._selection.parts.lazy import NOTHING, Selection


def select(run: Run, pool: Pool) -> Selection:
    samples = IndexedSamples(pool)
    constraint = run.campaign.constraint
    chosen = NOTHING
    while constraint.most:
        run.control.check()
        gains = constraint.only_fitting(run.comm.sum(samples.counts.copy()) + pool.bases.of_all)
        best = int(gains.argmax())
        if not gains[best]:
            break
        chosen = chosen.then(Selection(np.array([best]), int(gains[best])))
        constraint = constraint.after(np.array([best]))
        samples.cover(best)
    return chosen
