"""Exhaustive search, for few seeds: does any allowed set give every group what it needs?

A slot's *part* is how much of a need it meets, up to all of it. Gains only fall, so in every group the parts
of the seeds still to come must add up to 1, and so must their weighted sum. The search branches on whichever
of those is hardest, by falling part, and each branch leaves out its earlier siblings.
"""

import numpy as np

from imnb._fair.table import Table, planted, set_seed
from imnb._runtime.control import Control

_NEARLY_ALL = 1 - 1e-9
_ROUNDING = 1e-12  # an account may come out of many uses and returns a little low
_MOST_PAIRS = 2**18  # times the groups; trying pairs on their parts is cheaper than planting a seed
_WORK_PER_NODE = 2**17  # in slots read, besides the columns and the rows
_WORK_PER_COLUMN = 24
_WORK_PER_ROW = 24  # of a seed that is tried, if samples are small


class Undecided(Exception):
    """The work ran out."""


def seeds_that_meet(
    table: Table, needs: np.ndarray, weights: np.ndarray, places: int, work: float, control: Control
) -> np.ndarray | None:
    """At most so many slots that cover these weights in the groups, or None if there are none.

    `weights` are of the groups' shares. Any are valid, and good ones prune more.

    Raises:
        Undecided: It would take more than this work.
    """
    left = table.uses.left * (1 + _ROUNDING)
    seeds = planted(table._replace(uses=table.uses._replace(left=left)), np.empty(0, np.int64))
    accounts, amounts, left = seeds.uses
    all_gains = seeds.gains.reshape(-1, len(needs))
    worth = weights * table.units
    rows = all_gains.sum(axis=1) * (table.size / max(int(all_gains.sum()), 1))  # about, by slot

    def can_complete(slots: np.ndarray, places: int) -> bool:
        nonlocal work
        lacking = np.flatnonzero(seeds.covers < needs)
        if not len(lacking) or not places:
            return not len(lacking)
        work -= _WORK_PER_NODE + _WORK_PER_COLUMN * len(slots) * len(lacking)
        if work < 0:
            raise Undecided
        control.check()
        slots = slots[(amounts[:, slots] <= left[accounts[:, slots]]).all(axis=0)]
        parts = _parts(all_gains[slots][:, lacking], (needs - seeds.covers)[lacking], worth[lacking])
        slots, hopes = _hopefuls(slots, parts, places)
        for at, slot in enumerate(slots.tolist()):
            if hopes[at : at + places].sum() < _NEARLY_ALL:
                break
            work -= (_WORK_PER_ROW + 4 * table.sample_size) * rows[slot]
            set_seed(table.rows, seeds, slot, True)
            if can_complete(slots[at + 1 :], places - 1):
                return True
            set_seed(table.rows, seeds, slot, False)
        return False

    return np.flatnonzero(seeds.chosen) if can_complete(np.arange(len(all_gains)), places) else None


def _parts(gains: np.ndarray, needs: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """By slot: its part of each need, and last of their weighted sum."""
    useful = np.minimum(gains, needs)
    return np.column_stack([useful / needs, useful @ worth / (needs @ worth)])


def _hopefuls(slots: np.ndarray, parts: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray]:
    """The slots that the best others could make up for, by their falling part of the hardest need."""
    best = -np.sort(-parts, axis=0)[:places]
    hardest = best.sum(axis=0).argmin()
    kept = np.flatnonzero((parts + best[: places - 1].sum(axis=0) >= _NEARLY_ALL).all(axis=1))
    if places == 2 and len(kept) ** 2 * parts.shape[1] <= _MOST_PAIRS:
        kept = kept[(parts[kept, None] + parts[kept] >= _NEARLY_ALL).all(axis=2).any(axis=1)]
    kept = kept[np.argsort(-parts[kept, hardest], kind="stable")]
    return slots[kept], parts[kept, hardest]
