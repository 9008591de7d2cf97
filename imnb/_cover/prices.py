"""The search for prices that make the bound of `duality.py` tight.

It works on the linear relaxation of maximum cover, in which x says how much of each candidate is chosen. A
sample's price rises while x covers it less than once, and falls while x covers it more. x rises for
candidates that score more than their toll. Any x covers no more than the relaxation's optimum, and any prices
bound it from above, so the search is done when the two meet.

This is the stochastic primal-dual method of Chambolle, Ehrhardt, Richtárik and Schönlieb (2018): x takes a
step after each block of rows. Blocks are much alike, so each step is nearly as good as one after a whole
pass.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.constraint import Uses
from imnb._cover.duality import Dual
from imnb._cover.problem import Problem
from imnb._cover.projection import Accounts, move
from imnb._cover.rows import Rows
from imnb._runtime.jit import kernel

WHOLE = 2**14  # x, and a price as a fraction of its weight, are whole numbers out of this
# Longer steps arrive sooner, and then swing more widely.
_PRICE_STEP = 0.6  # times what the row lacks of being covered once
_LONG_ROW = 50  # at this length a row's step is halved
_X_STEP = 2.7  # times x, since candidates that are nearly alike would together overshoot equal steps
_X_FROM_NOTHING = 0.05  # added to x in its step
_SWING = 0.02  # a candidate whose x moves this far in one pass and back in the next takes shorter steps
_CALMING = 0.6
_AVERAGING = 0.2  # the newest prices' part in their running average, which swings less and lags more


class _State(NamedTuple):
    """*Sums* are of the rows' prices: by slot, and last in all."""

    own: np.ndarray
    ease: np.ndarray  # by slot: 1 over how fast its score can move
    x: np.ndarray
    whole_x: np.ndarray  # int32, out of WHOLE
    sums: np.ndarray  # int64, times WHOLE
    average: np.ndarray  # of recent sums, in weights
    # Space to work in, by slot.
    scores: np.ndarray
    steps: np.ndarray
    aims: np.ndarray
    moving: np.ndarray


class Relaxation:
    """Every rank makes one, and calls its methods, together."""

    def __init__(self, problem: Problem, guide_slots: np.ndarray) -> None:
        width = len(problem.candidates)
        self._problem = problem
        self._uses = problem.constraint.uses(problem.candidates)
        self._fractions = [np.empty(len(rows.lengths), np.int16) for rows in problem.rows]
        self._last_moves = np.zeros(width)
        x = np.zeros(width)
        x[guide_slots] = 1
        sums, weights = self._start_prices(x.astype(np.int32))
        self._total_weight = float(weights[:, -1].sum())
        # A score moves fastest in the block that holds most of its weight.
        ease = _X_STEP / (problem.blocks * weights[:, :-1].max(axis=0) + 0.1 * problem.own + 1)
        average = sums / WHOLE
        tolls = problem.constraint.tolls(problem.candidates, problem.own + average[:-1])
        space = *np.empty((3, width)), np.empty(width, np.int64)
        self._state = _State(problem.own, ease, x, np.empty(width, np.int32), sums, average, *space)
        self._accounts = Accounts.at(tolls)
        self._changes = np.zeros_like(sums)

    @property
    def x(self) -> np.ndarray:
        return self._state.x

    @property
    def dual(self) -> Dual:
        """Of the recent prices' average, which is prices too. The sums are linear in them."""
        problem = self._problem
        average = self._state.average
        unpriced = self._total_weight - average[-1]
        tolls = self._accounts.tolls.copy()
        return Dual(problem.candidates, problem.own + average[:-1], unpriced, problem.floors, tolls)

    def make_pass(self) -> None:
        problem = self._problem
        state = self._state

        def move_prices(at: int, changes: np.ndarray) -> None:
            _move_fractions(*problem.rows[at], state.whole_x, self._fractions[at], changes)

        before = state.x.copy()
        for block in range(problem.blocks):
            _step(state, self._uses, self._accounts, self._changes, problem.blocks)
            self._changes = problem.total(move_prices, len(state.sums), block)
        moves = state.x - before
        state.ease[moves * self._last_moves < -(_SWING**2)] *= _CALMING
        self._last_moves = moves

    def cover_of_x(self) -> float:
        """No prices can bound the cover by less. It takes about half a pass."""
        accounts, amounts, left = self._uses
        used = np.bincount(accounts.ravel(), (amounts * self.x).ravel(), len(left))
        x = self.x / max(1.0, float((used / np.maximum(left, 1e-300)).max()))
        whole_x = (x * WHOLE).astype(np.int32)

        def add(at: int, sums: np.ndarray) -> None:
            sums[0] += _cover_of(self._problem.rows[at], whole_x)

        return float(self._problem.total(add, 1)[0] / WHOLE + (self._problem.own * x).sum())

    def _start_prices(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the sums, and for each block the same sums of its weights."""
        problem = self._problem
        shape = problem.blocks + 1, len(chosen) + 1

        def start(at: int, sums: np.ndarray) -> None:
            table = sums.reshape(shape)
            _start_fractions(
                problem.rows[at], chosen, self._fractions[at], table[-1], table[at % problem.blocks]
            )

        table = problem.total(start, shape[0] * shape[1]).reshape(shape)
        return table[-1].copy(), table[:-1]


@kernel
def _start_fractions(
    rows: Rows, chosen: np.ndarray, fractions: np.ndarray, sums: np.ndarray, weights: np.ndarray
) -> None:
    """The whole price for a row with no seed, half for a row with one, and nothing for the others."""
    start = uint64(0)
    for row in range(uint64(len(rows.lengths))):
        end = start + uint64(rows.lengths[row])
        seeds = 0
        for at in range(start, end):
            seeds += chosen[rows.slots[at]]
        fractions[row] = max(2 - seeds, 0) * (WHOLE // 2)
        weight = rows.weights[row]
        price = weight * fractions[row]
        for at in range(start, end):
            sums[rows.slots[at]] += price
            weights[rows.slots[at]] += weight
        sums[len(chosen)] += price
        weights[len(chosen)] += weight
        start = end


@kernel
def _move_fractions(
    lengths: np.ndarray,
    slots: np.ndarray,
    weights: np.ndarray,
    x: np.ndarray,
    fractions: np.ndarray,
    changes: np.ndarray,
) -> None:
    """Add how the sums change."""
    start = uint64(0)
    total = 0
    for row in range(uint64(len(lengths))):
        end = start + uint64(lengths[row])
        lack = WHOLE
        for at in range(start, end):
            lack -= x[slots[at]]
        step = np.float32(lack) * np.float32(_PRICE_STEP * _LONG_ROW) / np.float32(_LONG_ROW + lengths[row])
        change = min(max(fractions[row] + np.int64(step), 0), WHOLE) - fractions[row]
        if change:
            fractions[row] += change
            change *= weights[row]
            total += change
            for at in range(start, end):
                changes[slots[at]] += change
        start = end
    changes[len(x)] += total


@kernel
def _step(state: _State, uses: Uses, accounts: Accounts, changes: np.ndarray, blocks: int) -> None:
    """Take in a block's changes, and move x as if every block would change as much."""
    for at in range(len(changes)):
        state.sums[at] += changes[at]
        state.average[at] += _AVERAGING * (state.sums[at] / WHOLE - state.average[at])
    for slot in range(len(state.x)):
        state.scores[slot] = state.own[slot] + (state.sums[slot] + float(changes[slot]) * blocks) / WHOLE
        state.steps[slot] = state.ease[slot] * (state.x[slot] + _X_FROM_NOTHING)
    move(state.x, state.scores, state.steps, uses, accounts, state.moving, state.aims)
    for slot in range(len(state.x)):
        state.whole_x[slot] = state.x[slot] * WHOLE


@kernel
def _cover_of(rows: Rows, x: np.ndarray) -> int:
    start = uint64(0)
    total = 0
    for row in range(uint64(len(rows.lengths))):
        end = start + uint64(rows.lengths[row])
        chosen = 0
        for at in range(start, end):
            chosen += x[rows.slots[at]]
        total += rows.weights[row] * min(chosen, WHOLE)
        start = end
    return total
