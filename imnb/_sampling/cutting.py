"""What a growing pool does about giant samples."""

from collections.abc import Callable
from typing import NamedTuple

from imnb._sampling import sentinels
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run


class Cutting(NamedTuple):
    """A rule for giant samples, which a pool applies between its steps."""

    may_adopt: Callable[[Run, Pool], bool]  # if so, the steps are short
    adopt: Callable[[Run, Pool], None]
    is_worth_waiting: Callable[[Run, Pool], bool] = lambda run, pool: False  # before a selection on the pool


KEEP_WHOLE = Cutting(lambda run, pool: False, lambda run, pool: None)
CUT_GIANTS = Cutting(sentinels.may_adopt, sentinels.adopt)
