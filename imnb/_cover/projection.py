"""One step of x in the relaxation: along each candidate's score less its toll, and back into the constraint.

Each account's toll is set by Newton's method, kept within a bracket, so that x just uses the account up.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Uses, charge_of
from imnb._runtime.jit import inline

# A toll may fall by this part in a step. Less keeps more candidates at 0 and out of the inner loop, and lags.
_GREATEST_FALL = 0.25
_CLOSE_ENOUGH = 1e-3  # of an account
_MOST_TRIES = 16


class Accounts(NamedTuple):
    tolls: np.ndarray
    low: np.ndarray  # the bracket, as changes of the toll
    high: np.ndarray
    used: np.ndarray  # −1 if no moving candidate uses the account
    slopes: np.ndarray  # how fast that falls with the toll
    changes: np.ndarray

    @classmethod
    def at(cls, tolls: np.ndarray) -> "Accounts":
        return cls(tolls.copy(), *np.empty((5, len(tolls))))


@inline
def move(
    x: np.ndarray,
    scores: np.ndarray,
    steps: np.ndarray,
    uses: Uses,
    accounts: Accounts,
    moving: np.ndarray,
    aims: np.ndarray,
) -> None:
    """Change x and the tolls.

    `moving` is space for the slots that may end above 0, and `aims` for where they would go if left free.
    """
    count = 0
    for slot in range(len(x)):
        charge = charge_of(uses, slot, accounts.tolls)
        moving[count] = slot
        aims[count] = x[slot] + steps[slot] * (scores[slot] - charge)
        count += aims[count] + steps[slot] * charge * _GREATEST_FALL > 0
        x[slot] = 0.0
    for account in range(len(accounts.tolls)):
        accounts.low[account] = -accounts.tolls[account] * _GREATEST_FALL
        accounts.high[account] = np.inf
    for limit in range(len(uses.accounts)):
        for _ in range(_MOST_TRIES):
            _add_up_use(uses, limit, moving[:count], aims, steps, accounts)
            if not _change_tolls(uses.left, accounts):
                break
            for at in range(count):
                slot = moving[at]
                change = accounts.changes[uses.accounts[limit, slot]]
                aims[at] -= steps[slot] * uses.amounts[limit, slot] * change
    for at in range(count):
        x[moving[at]] = min(max(aims[at], 0.0), 1.0)


@inline
def _add_up_use(
    uses: Uses, limit: int, moving: np.ndarray, aims: np.ndarray, steps: np.ndarray, accounts: Accounts
) -> None:
    for account in range(len(accounts.tolls)):
        accounts.used[account] = -1.0
        accounts.slopes[account] = 0.0
    for at in range(len(moving)):
        account = uses.accounts[limit, moving[at]]
        amount = uses.amounts[limit, moving[at]]
        accounts.used[account] = max(accounts.used[account], 0.0) + amount * min(max(aims[at], 0.0), 1.0)
        accounts.slopes[account] += amount * amount * steps[moving[at]] * (0 < aims[at] < 1)


@inline
def _change_tolls(left: np.ndarray, accounts: Accounts) -> bool:
    """Returns whether any changed."""
    tolls, low, high, used, slopes, changes = accounts
    any_changed = False
    for account in range(len(tolls)):
        changes[account] = 0.0
        excess = used[account] - left[account]
        if used[account] < 0 or abs(excess) <= _CLOSE_ENOUGH * left[account]:
            continue
        change = excess / (slopes[account] + 1e-300)
        if excess > 0:
            low[account] = 0.0
            if change >= min(high[account], tolls[account] + 1):
                change = min(high[account] / 2, tolls[account] / 4 + 1)
        elif low[account] < 0:
            high[account] = 0.0
            if change <= low[account]:
                change = low[account] / 2
        else:
            continue
        changes[account] = change
        tolls[account] += change
        low[account] -= change
        high[account] -= change
        any_changed = True
    return any_changed
