"""Marginal gains over all ranks: the uncovered samples that hold each element."""

import numpy as np

from imnb._campaign.room import Room
from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import largest, numbers_of


def best_gains(pool: Pool, marginals: Marginals, room: Room) -> tuple[np.ndarray, np.ndarray]:
    """Elements and their gains, among which lies the allowed set whose gains have the largest sum."""
    counts = room.close(pool.rank.comm.sum(marginals.counts()))
    if room.only_counts:
        rows = zip(counts.reshape(room.rounds, -1), room.by_round, strict=True)
        best = [round_ * room.n + numbers_of(largest(row, k)) for round_, (row, k) in enumerate(rows)]
        return (elements := np.concatenate(best)), counts[elements]
    return (elements := np.flatnonzero(counts)), counts[elements]


def counts_above(pool: Pool, room: Room, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The elements that fit and whose counts exceed their cost at these prices, ascending; and the counts."""
    counts = pool.rank.comm.sum(pool.store.marginals().counts())
    elements = np.flatnonzero(counts > int(prices[: room.rounds].min()))
    rows, amounts, _ = room.uses(elements)
    elements = elements[(counts[elements] > (prices[rows] * amounts).sum(axis=0)) & room.fits(elements)]
    return elements, counts[elements]
