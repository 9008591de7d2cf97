"""Checks of single option values. Each returns the value in its plain form or raises a ValueError."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from imnb_adapters.errors import suggestion

from imnb._runtime.ranges import LARGEST, Range

Check = Callable[[str, Any], Any]

_SIZE = re.compile(r"\s*(\d+\.?\d*)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)
_SHARE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(%?)\s*")


def whole(least: int, most: float = LARGEST, advice: str = "") -> Range:
    return Range(least, most, whole=True, advice=advice)


def between(low: float, high: float, *, closed: bool = False) -> Range:
    """Above `low` and below `high`, or at `high` too if `closed`."""
    return Range(low, high, open_low=True, open_high=not closed)


def byte_count(least: int, advice: str = "") -> Range:
    return Range(least, read=_bytes_in, other_forms=' in bytes, or a size such as "2GB"', advice=advice)


def _bytes_in(text: str) -> float | None:
    if not (match := _SIZE.fullmatch(text)):
        return None
    number, prefix, binary = match.groups()
    return float(number) * (1024 if binary else 1000) ** " kmgt".index((prefix or " ").lower())


def share_in(text: str) -> float | None:
    """What "0.98" or "98%" stands for."""
    match = _SHARE.fullmatch(text)
    return float(match[1] + ("e-2" if match[2] else "")) if match else None


def one_of(choices: tuple[str, ...]) -> Check:
    def check(name: str, value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in choices:
            raise ValueError(f"There is no {name} {value!r}.{suggestion(value, choices, or_all=True)}")
        return value.lower()

    return check


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def progress_target(name: str, value: Any) -> Any:
    if not isinstance(value, bool | np.bool_) and not callable(value):
        raise ValueError(f"{name} must be True, False or a function that takes a Progress, not {value!r}.")
    return value if callable(value) else bool(value)


def checked_later(name: str, value: Any) -> Any:
    """For values that need the graph or the engines to be judged."""
    return value
