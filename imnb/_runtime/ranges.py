"""The numbers that an option takes. A range checks a value, and its error names it."""

import math
import numbers
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Any

import numpy as np
from imnb_adapters.errors import shown

LARGEST = sys.float_info.max
_MOST_IN_FULL = 10**12  # larger numbers are written with an exponent


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)


@dataclass(frozen=True)
class Range:
    """From `low` to `high`. Infinity is in it only if it is `high`.

    >>> Range(0, 1, open_low=True)("alpha", 2)
    Traceback (most recent call last):
    ValueError: alpha must be a number above 0 and at most 1, not 2.
    """

    low: float
    high: float = LARGEST
    whole: bool = False
    open_low: bool = False
    open_high: bool = False
    read: Callable[[str], float | None] | None = None  # the number that a text stands for, if any
    other_forms: str = ""  # follows the range in an error, as in ', or a size such as "2GB"'
    advice: str = ""  # a sentence for a number that is out of range

    def __call__(self, name: str, value: Any) -> Any:
        """The value as an int if the range is `whole`, else as a float."""
        number = _plain(self.read(value) if self.read and isinstance(value, str) else value)
        if number is not None and self.holds(number):
            return int(number) if self.whole else float(number)
        words = self.in_words(with_far_end=number is not None and number > LARGEST)
        advice = f" {self.advice}" if self.advice and number is not None else ""
        raise ValueError(f"{name} must be {words}{self.other_forms}, not {_shown(value)}.{advice}")

    def holds(self, number: float) -> bool:
        if number == math.inf:
            return self.high == math.inf
        high = LARGEST if self.high == math.inf else self.high
        above_low = number > self.low if self.open_low else number >= self.low
        below_high = number < high if self.open_high else number <= high
        return above_low and below_high and (not self.whole or number == int(number))

    def in_words(self, with_far_end: bool = False) -> str:
        """An end as far as the largest float is left out unless asked for, as it would only puzzle."""
        noun = "a whole number" if self.whole else "a number"
        start = f"{'above' if self.open_low else 'of at least'} {_written(self.low)}"
        if self.high >= LARGEST and not with_far_end:
            return f"{noun} {start}"
        high = _written(LARGEST if self.high == math.inf else self.high)
        if self.open_low or self.open_high:
            return f"{noun} {start} and {'below' if self.open_high else 'at most'} {high}"
        return f"{noun} from {_written(self.low)} to {high}"


# Python refuses to write out a number of more than 4,300 digits, and seeds are hashed and saved as text.
SEEDS = Range(0, 10**4000, whole=True)


def _plain(value: Any) -> float | None:
    """Whole numbers stay exact, as they may be too large for a float."""
    if not is_number(value):
        return None
    if isinstance(value, numbers.Integral):
        return int(value)
    try:
        return float(value)
    except OverflowError:
        return int(value)


def _written(number: float) -> str:
    if abs(number) >= _MOST_IN_FULL:
        return f"{Decimal(number).normalize(Context(prec=3)):g}"
    return f"{number:,}" if isinstance(number, int) else f"{number:g}"


def _shown(value: Any) -> str:
    return _written(value) if isinstance(value, int) and abs(value) > 10**30 else shown(value)
