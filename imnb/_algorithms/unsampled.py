"""The algorithms that choose without reverse samples. Their seeds are certified as a user's are."""

from dataclasses import asdict

import numpy as np

from imnb._algorithms.choice import Choice
from imnb._algorithms.growth import Growth
from imnb._algorithms.reference import against_greedy
from imnb._sampling.rank import Rank
from imnb._settings.option import BASELINES


def choose(growth: Growth) -> Choice:
    rank, campaign = growth.rank, growth.rank.campaign
    before = asdict(rank.comm.traffic)
    with rank.clock.phase("selection"):
        picks, guarantee = picks_of(rank)
    rank.traffic.update({name: count - before[name] for name, count in asdict(rank.comm.traffic).items()})
    choice = against_greedy(growth, campaign.filled(np.concatenate([campaign.include, picks])))
    choice.guarantee = guarantee
    return choice


def picks_of(rank: Rank) -> tuple[np.ndarray, float | None]:
    """The seeds after those of `include`, and what theory promises of them."""
    if rank.settings["algorithm"] in BASELINES:
        from imnb._algorithms import baselines

        return baselines.choose(rank), None
    if rank.settings["algorithm"] == "impart":
        from imnb._algorithms import impart

        return impart.choose(rank), None
    from imnb._algorithms import climbing

    return climbing.choose(rank), climbing.guarantee(rank)
