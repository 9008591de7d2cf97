"""Sentinels forced on or off, whatever the size of the samples. `patch` is pytest's monkeypatch."""

import numpy as np

from imnb._proof import fresh, stops
from imnb._sampling import sentinels
from imnb._selection.selectors import select

_PILOT = 64  # samples


def never_cut(patch):
    patch.setattr(sentinels, "_has_place", lambda campaign, pool: False)
    patch.setattr(stops, "_may_adopt", lambda work, run, pool: False)


def always_cut(patch):
    """Every pool that may have a sentinel takes one early, and the fresh pools keep it."""

    def may_adopt(work, run, pool):
        return pool.most_sentinels > 0 and not pool.stops.hide_samples

    def adopt(work, run, pool):
        if may_adopt(work, run, pool) and pool.size >= _PILOT:
            for pick in select(run, pool, "greedy").picks[len(run.campaign.included) :][:1]:
                pool.add_sentinel(int(pick))

    patch.setattr(stops, "_may_adopt", may_adopt)
    patch.setattr(stops, "_adopt", adopt)
    patch.setattr(sentinels, "_LARGE_SAMPLE", 0)
    patch.setattr(sentinels, "_WORTH_CUTTING", 0)
    patch.setattr(sentinels, "_EVIDENCE_FOR_ONE_SEED", _PILOT // 4)
    patch.setattr(fresh, "_AFFORDABLE_WHOLE", 0)


def cut_badly(patch):
    """With a lookout too, which is picked blindly. It hides samples that the seeds miss."""
    always_cut(patch)
    adopt_sentinel = stops._adopt

    def adopt(work, run, pool):
        adopt_sentinel(work, run, pool)
        if len(pool.stops.sentinels) and not len(pool.stops.lookouts):
            others = np.setdiff1d(np.arange(pool.elements), pool.stops.elements)
            pool.add_lookouts(np.random.default_rng(run.settings.seed).permutation(others)[:1])

    patch.setattr(stops, "_adopt", adopt)
