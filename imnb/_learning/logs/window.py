"""The longest delay that counts as influence: as it is given, and in the unit of a log's times."""

import contextlib
import datetime
import math
import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from imnb._learning.logs.dates import DAY
from imnb._runtime.ranges import Range

Window: TypeAlias = float | datetime.timedelta
_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": DAY, "weeks": 7 * DAY}
WINDOWS = Range(
    0, math.inf, open_low=True, other_forms=f', or a duration in {", ".join(_UNITS)} such as "3 days"'
)
_PANDAS_UNITS = {
    "seconds": "s",
    "minutes": "min",
    "hours": "h",
    "days": "D",
    "weeks": "W",
    "milliseconds": "ms",
    "microseconds": "us",
    "nanoseconds": "ns",
}
_SHORT = {"ms": "milli", "msec": "milli", "us": "micro", "µs": "micro", "μs": "micro", "ns": "nano"}
_SHORT |= {"hr": "h", "hrs": "h", "wk": "w", "wks": "w"}
_TERM = r"(\d+\.?\d*|\.\d+)\s*([^\W\d]+)"


def checked_window(name: str, value: Any) -> Window:
    """A number in the log's own unit, or a duration."""
    window = value
    with contextlib.suppress(OverflowError, ValueError):
        if isinstance(value, np.timedelta64):
            window = pd.Timedelta(value)
        elif isinstance(value, str):
            window = _duration(value.strip().lower())
    if isinstance(window, datetime.timedelta) and window > datetime.timedelta(0):
        return window
    return WINDOWS(name, value)


def _duration(text: str) -> datetime.timedelta | None:
    """pandas gets the terms one by one, as it would read "1,5 days" as 15 and "3" as nanoseconds."""
    if re.fullmatch(r"\d+:[0-5]\d:[0-5]\d", text):
        return pd.Timedelta(text)
    if not re.fullmatch(rf"{_TERM}((,? | and |){_TERM})*", text):
        return None
    terms = [(float(number), _unit(word)) for number, word in re.findall(_TERM, text)]
    if any(unit is None for _, unit in terms):
        return None
    return sum((pd.Timedelta(number, unit) for number, unit in terms), pd.Timedelta(0))


def _unit(word: str) -> str | None:
    if word == "m":
        return None  # minutes or months?
    start = _SHORT.get(word) or word.removesuffix("s") or "s"
    return next((unit for name, unit in _PANDAS_UNITS.items() if name.startswith(start)), None)


def window_in(window: Window, dated: bool) -> float:
    """`dated`: the log's times are seconds."""
    if isinstance(window, datetime.timedelta):
        if not dated:
            raise ValueError(
                "window is a duration, but the log's times are plain numbers of unknown unit. Give window as "
                "a number in that unit."
            )
        return window / datetime.timedelta(seconds=1)
    if dated:
        raise ValueError(
            f'The log holds dates, so window={window:g} needs a unit, as in window="{window:g} days" or '
            f'"{window:g} seconds".'
        )
    return window


def delay_in_words(delay: float, dated: bool) -> str:
    if not dated:
        return f"{delay:.6g}"
    unit, seconds = next((item for item in reversed(_UNITS.items()) if delay >= item[1]), ("seconds", 1))
    return f"{delay / seconds:.3g} {unit.removesuffix('s') if delay == seconds else unit}"
