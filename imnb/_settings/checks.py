"""Checks of single option values. Each returns the value in its plain form or raises a ValueError."""

import math
import numbers
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from imnb_adapters.errors import suggestion

Check = Callable[[str, Any], Any]

_SIZE = re.compile(r"\s*(\d+\.?\d*)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)
_SHARE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(%?)\s*")
_SMALLEST_DELTA = 0.005


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def whole(least: int) -> Check:
    def check(name: str, value: Any) -> int:
        if not _is_number(value) or value != int(value) or value < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
        return int(value)

    return check


def between(low: float, high: float, *, closed: bool = False) -> Check:
    """Above `low` and below `high`, or at `high` too if `closed`."""
    limit = "" if high == math.inf else f" and {'at most' if closed else 'below'} {high:g}"

    def check(name: str, value: Any) -> float:
        if not _is_number(value) or not (low < value < high or (closed and value == high)):
            raise ValueError(f"{name} must be a number above {low:g}{limit}, not {value!r}.")
        return float(value)

    return check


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


def share_or_percent(name: str, value: Any) -> float:
    share = value
    if isinstance(value, str) and (match := _SHARE.fullmatch(value)):
        share = float(match[1] + ("e-2" if match[2] else ""))
    if not _is_number(share) or not 0 < share < 1:
        raise ValueError(f'{name} must be a share above 0 and below 1, such as 0.98 or "98%", not {value!r}.')
    return float(share)


def bucket_spacing(name: str, value: Any) -> float:
    if _is_number(value) and 0 < value < _SMALLEST_DELTA:
        raise ValueError(
            f"{name} is the spacing of GreediRIS's buckets and must be at least {_SMALLEST_DELTA}, "
            f"not {value!r}. "
            "The chance of a wrong bound, which other papers call δ, is the option failure."
        )
    return between(0, 0.5)(name, value)


def byte_count(name: str, value: Any) -> int:
    size = value
    if isinstance(value, str) and (match := _SIZE.fullmatch(value)):
        number, prefix, binary = match.groups()
        size = float(number) * (1024 if binary else 1000) ** " kmgt".index((prefix or " ").lower())
    if not _is_number(size) or size < 1:
        raise ValueError(f'{name} must be a number of bytes or a size such as "2GB", not {value!r}.')
    return int(size)


def progress_target(name: str, value: Any) -> Any:
    if not isinstance(value, bool | np.bool_) and not callable(value):
        raise ValueError(f"{name} must be True, False or a function that takes a Progress, not {value!r}.")
    return value if callable(value) else bool(value)


def checked_later(name: str, value: Any) -> Any:
    """For values that need the graph or the engines to be judged."""
    return value
