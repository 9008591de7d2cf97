"""Marginal counts over all ranks, as a selector may use them."""

import numpy as np

from imnb._sampling.rank import Rank


def open_counts(rank: Rank, local_counts: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Sum the counts over the ranks, with 0 for what may not be picked. `local_counts` may be overwritten."""
    total = rank.comm.sum(local_counts)
    total[rank.campaign.excluded] = 0
    for full in np.flatnonzero(room == 0):
        total.reshape(len(room), -1)[full] = 0
    return total
