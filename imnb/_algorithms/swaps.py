"""Improving on greedy: round the linear relaxation, and swap one seed for another while that covers more."""

import numpy as np

from imnb._proof.guide import Guide
from imnb._proof.prices import Effort, relax
from imnb._proof.rows import CandidateSamples
from imnb._runtime.clock import phase
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool

_MOST_OUT, _MOST_IN = 256, 512  # a pass sums a table of each seed that may leave by each that may come in
_MOST_SWAPS = 128


@phase("selection")
def improved(pool: Pool, guide: Guide, enough: float, passes: int) -> tuple[Guide, float]:
    """Seeds that cover no less, and their share of the bound. They are left alone if that is `enough`."""
    rank, order, stops = pool.rank, guide.order, len(pool.stops)
    rank.control.report("improving the seeds")
    gains = CandidateSamples(pool, order, len(order)).hits
    hits = pool.dropped + int(gains.sum())
    relaxation = relax(pool, order, order, gains, 1.0, Effort.for_hits(hits, passes))
    dual = relaxation.dual()
    bound = pool.dropped + dual.cover_at_most(relaxation.room)
    if rank.agreed(hits < enough * bound) and len(order) > stops:
        # Most wanted by the relaxation first.
        ranking = rank.comm.broadcast(dual.candidates[np.lexsort((-dual.scores(1, 1), -relaxation.x))])
        del relaxation
        ranking = ranking[~np.isin(ranking, pool.stops)][: len(order) + _MOST_IN]
        for start in (order[stops:], pool.room.taken_in_turn(ranking)):
            found, gains = _by_falling_gain(pool, _after_swaps(pool, start, ranking))
            if pool.dropped + gains.sum() > hits:
                order = rank.campaign.filled(np.concatenate([pool.stops, found]))
                hits = pool.dropped + int(gains.sum())
    return Guide.of(pool, order, hits), rank.agreed(int(2**40 * min(hits / max(bound, 1), 1))) / 2**40


def _after_swaps(pool: Pool, seeds: np.ndarray, ranking: np.ndarray) -> np.ndarray:
    """Make the best allowed swap, or addition, until none gains."""
    elements = np.concatenate([seeds, ranking[~np.isin(ranking, seeds)][:_MOST_IN]])
    samples = CandidateSamples(pool, elements, 0)
    chosen = np.arange(len(elements)) < len(seeds)
    for _ in range(_MOST_SWAPS):
        leaving, entering = np.flatnonzero(chosen)[-_MOST_OUT:], np.flatnonzero(~chosen)
        changes = _changes(samples, chosen, leaving, entering)
        room = pool.room.after(elements[chosen])
        rows, amounts, left = room.uses(elements)
        for row, amount in zip(rows, amounts, strict=True):
            freed = np.where(row[leaving, None] == row[entering], amount[leaving, None], 0)
            changes[amount[entering] > left[row[entering]] + np.vstack([freed, 0 * entering])] = 0
        if changes.max(initial=0) <= 0:
            break
        out, into = divmod(int(changes.argmax()), len(entering))
        swapped = chosen.copy()
        swapped[leaving[out : out + 1]], swapped[entering[into]] = False, True
        if pool.room.after(elements[swapped]).left.min() < 0:  # only by rounding
            break
        chosen = swapped
    return elements[chosen]


def _changes(
    samples: CandidateSamples, chosen: np.ndarray, leaving: np.ndarray, entering: np.ndarray
) -> np.ndarray:
    """The change of cover for each slot that leaves, and last for none, by each that enters."""
    places = np.full(len(chosen), -1)
    places[leaving], places[entering] = np.arange(len(leaving)), np.arange(len(entering))
    shape = len(leaving) + 1, len(entering) + 1

    def count(at: int, table: np.ndarray) -> None:
        _count_swaps(*samples.runs[at], chosen, places, table.reshape(shape))

    table, lone = samples.total(count, shape[0] * shape[1]).reshape(shape), samples.lone[0]
    gains, losses = table[-1, :-1] + lone[entering], table[:-1, -1] + lone[leaving]
    return np.vstack([gains + table[:-1, :-1] - losses[:, None], gains])


@kernel
def _count_swaps(
    lengths: np.ndarray, slots: np.ndarray, chosen: np.ndarray, places: np.ndarray, table: np.ndarray
) -> None:
    """Count samples by their only seed, or last by none: for each other slot in them, and last in all."""
    end = 0
    for length in lengths:
        start, end, seeds, only = end, end + length, 0, len(table) - 1
        for at in range(start, end):
            if chosen[slots[at]]:
                seeds, only = seeds + 1, places[slots[at]]
        if seeds <= 1 and only >= 0:
            table[only, -1] += 1
            for at in range(start, end):
                if not chosen[slots[at]]:
                    table[only, places[slots[at]]] += 1


def _by_falling_gain(pool: Pool, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nearly greedy's order, and the gains in it."""
    samples = CandidateSamples(pool, seeds, len(seeds))
    gains = (samples.lone + samples.shared).sum(axis=0)
    for _ in range(3):
        seeds = seeds[np.argsort(-gains, kind="stable")]
        gains = CandidateSamples(pool, seeds, len(seeds)).hits
    return seeds, gains
