"""A log's times, from numbers or from dates in the usual spellings; and the window, in the same unit.

Text is split into a clock time, read by one pattern for the whole column, and a day. A log has few distinct
days, so those are read one by one.
"""

import contextlib
import datetime
import numbers
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from imnb_adapters.columns import Column, as_integers, is_text
from imnb_adapters.edge_list import Locator
from imnb_adapters.errors import shown

_CLOCK = (
    r"(?i)^(?P<before>.*?\d{4}:|.*?)T?(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*"
    r"(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>Z|GMT|[A-Z]{1,3}[TC]\b)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours_east>\d\d?):?(?P<minutes_east>\d\d)?\b)?(?P<after>.*)$"
)
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/. ]+(\d\d?)[-/. ]+(\d{1,4})\.?")
_ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}  # year, month, day
_UNIVERSAL = ["Z", "GMT", "UTC"]
_DAY = 86_400
_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": _DAY, "weeks": 7 * _DAY}
_DURATION = re.compile(r"(\d+\.?\d*)\s*([a-z]+)")


class Times(NamedTuple):
    values: np.ndarray  # float64
    dated: bool  # then they are seconds


class _Unreadable(Exception):
    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = row, problem


def read_times(column: Column, clock: Column | None, where: Locator, dayfirst: bool | None) -> Times:
    """`clock` is a column with the time of day, where `column` has only the date."""
    if clock is not None:
        days, clocks = (_as_arrow(part.values).cast(pa.string()) for part in (column, clock))
        days = pc.replace_substring_regex(days, r" 00:00:00(\.0*)?$", "")
        column = replace(column, values=pc.binary_join_element_wise(days, clocks, " "))
    try:
        return _read(column, dayfirst)
    except _Unreadable as error:
        cell = shown(column.value(error.row))
        raise ValueError(f"{where(error.row)}: column {column.title} holds {cell}, {error.problem}") from None


def checked_window(name: str, value: Any) -> float | datetime.timedelta:
    """A number in the log's own unit, or a duration."""
    window = value.astype("m8[us]").item() if isinstance(value, np.timedelta64) else value
    if isinstance(value, str) and (match := _DURATION.fullmatch(value.strip().lower())):
        units = [
            unit for unit in _UNITS if unit.startswith(match[2].replace("hr", "h").removesuffix("s") or "s")
        ]
        if units and match[2] != "m":  # minutes or months?
            with contextlib.suppress(OverflowError):
                window = datetime.timedelta(**{units[0]: float(match[1])})
    if isinstance(window, datetime.timedelta) and window.total_seconds() > 0:
        return window
    if isinstance(window, numbers.Real) and not isinstance(window, bool) and float(window) > 0:
        return float(window)
    raise ValueError(
        f'{name} must be a number above 0, or a duration in {", ".join(_UNITS)} such as "3 days", not '
        f"{shown(value)}."
    )


def delay_in_words(delay: float, dated: bool) -> str:
    if not dated:
        return f"{delay:.6g}"
    unit, seconds = next((item for item in reversed(_UNITS.items()) if delay >= item[1]), ("seconds", 1))
    return f"{delay / seconds:.3g} {unit.removesuffix('s') if delay == seconds else unit}"


def window_in(times: Times, window: float | datetime.timedelta) -> float:
    if isinstance(window, datetime.timedelta):
        if not times.dated:
            raise ValueError(
                "window is a duration, but the log's times are plain numbers of unknown unit. Give window as "
                "a number in that unit."
            )
        return window.total_seconds()
    if times.dated:
        raise ValueError(
            f'The log holds dates, so window={window:g} needs a unit, as in window="{window:g} days" or '
            f'"{window:g} seconds".'
        )
    return window


def _read(column: Column, dayfirst: bool | None) -> Times:
    values = _as_arrow(column.values)
    values = as_integers(values) if is_text(values) else values
    if pa.types.is_temporal(values.type):
        return Times(_seconds(values), True)
    if pa.types.is_integer(values.type) and not _are_compact_dates(values.to_numpy()):
        return Times(_from_earliest(values.to_numpy()), False)
    first = Column(None, None, values[:1], column.decimal_comma)
    if not is_text(values) or np.isfinite(first.numbers()[0]):
        figures = Column(None, None, values, column.decimal_comma).numbers()
        _require(np.isfinite(figures), "where the other times are numbers. Correct it or remove the row.")
        if not _are_compact_dates(figures):
            return Times(figures, False)
        values = pa.array(figures.astype(np.int64)).cast(pa.string())
    return Times(_seconds_of_text(pc.utf8_trim_whitespace(values), dayfirst), True)


def _as_arrow(values: Any) -> pa.Array:
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    elif isinstance(values, np.ndarray) and values.dtype.kind in "iufMm":
        values = pa.array(values)
    elif not isinstance(values, pa.Array):
        # As text, dates with and without a time or a zone cannot be mistaken for one another.
        durations = all(isinstance(value, datetime.timedelta) for value in values)
        values = pa.array(values if durations else list(map(str, values)))
    return values.dictionary_decode() if pa.types.is_dictionary(values.type) else values


def _from_earliest(integers: np.ndarray) -> np.ndarray:
    """Subtracting first keeps nanoseconds since 1970 apart."""
    return (integers - integers.min()).astype(np.float64)


def _seconds(values: pa.Array) -> np.ndarray:
    if pa.types.is_date(values.type):
        values = values.cast(pa.timestamp("ms"))
    ticks = values.view(pa.int64() if values.type.bit_width == 64 else pa.int32()).to_numpy()
    return _from_earliest(ticks) / {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[values.type.unit]


def _are_compact_dates(figures: np.ndarray) -> bool:
    """Such as 20240131."""
    if not 1900_00_00 < figures.min() <= figures.max() < 2100_00_00:
        return False
    parts = ((number // 10_000, number // 100 % 100, number % 100) for number in np.unique(figures).tolist())
    return all(day % 1 == 0 and _ordinal(int(year), int(month), int(day)) for year, month, day in parts)


def _require(fine: np.ndarray, problem: str) -> None:
    if not fine.all():
        raise _Unreadable(int(fine.argmin()), problem)


def _seconds_of_text(texts: pa.Array, dayfirst: bool | None) -> np.ndarray:
    for iso in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with contextlib.suppress(pa.ArrowInvalid):
            texts[:64].cast(iso)  # a cast is slow to fail, as it goes on to the end
            return _seconds(texts.cast(iso))
    clocks = pc.extract_regex(texts.cast(pa.string()), _CLOCK)
    around = pc.binary_join_element_wise(
        *(pc.struct_field(clocks, side) for side in ("before", "after")), " "
    )
    days = pc.utf8_trim(pc.coalesce(around, texts.cast(pa.string())), " ,:").dictionary_encode()
    places = days.indices.to_numpy()
    try:
        ordinals = _ordinals(days.dictionary.to_pylist(), dayfirst)
    except _Unreadable as error:
        raise _Unreadable(int((places == error.row).argmax()), error.problem) from None
    return _from_earliest(ordinals)[places] * _DAY + _clock_seconds(clocks)


def _clock_seconds(clocks: pa.StructArray) -> np.ndarray:
    def text(name: str) -> pa.Array:
        return pc.utf8_upper(pc.struct_field(clocks, name).fill_null(""))

    def among(name: str, *words: str) -> np.ndarray:
        return pc.is_in(text(name), pa.array(words)).to_numpy(zero_copy_only=False)

    def number(name: str) -> np.ndarray:
        return pc.utf8_lpad(pc.replace_substring(text(name), ",", "."), 1, "0").cast(pa.float64()).to_numpy()

    hours, minutes, seconds = number("hour"), number("minute"), number("second")
    _require((hours <= 24) & (minutes < 60) & (seconds < 61), "which is no time of day. Correct it.")
    hours = np.where(among("half", "A", "P"), hours % 12 + 12 * among("half", "P"), hours)
    placed = among("sign", "+", "-") | among("zone", *_UNIVERSAL)
    _require(
        (placed == placed[0]) & (placed | among("zone", text("zone")[0].as_py())),
        "whose time zone cannot be compared with the first row's. Give all times an offset such as +01:00, "
        "or none.",
    )
    east = np.where(among("sign", "-"), -1, 1) * (60 * number("hours_east") + number("minutes_east"))
    return 3600 * hours + 60 * (minutes - east) + seconds


def _ordinals(days: Sequence[str], dayfirst: bool | None) -> np.ndarray:
    """Each day's number. All of them together settle whether the day or the month comes first."""
    if list(days) == [""]:
        return np.zeros(1)
    ordinals, unordered = np.zeros(len(days), np.int64), {}
    for place, day in enumerate(days):
        match = _THREE_NUMBERS.fullmatch(day)
        if match and len(match[1]) <= 2:
            unordered[place] = [int(part) for part in match.groups()]
        elif ordinal := _ordinal(*map(int, match.groups())) if match else _spelt_out(day):
            ordinals[place] = ordinal
        else:
            raise _Unreadable(
                place, "which is neither a number nor a whole date. Write it as 2024-01-31 13:45."
            )
    if unordered:
        ordinals[list(unordered)] = _in_one_order(unordered, dayfirst)
    return ordinals


def _in_one_order(days: dict[int, list[int]], dayfirst: bool | None) -> np.ndarray:
    orders = list(_ORDERS) if dayfirst is None else ["day first" if dayfirst else "month first"]
    readings = {
        order: np.array([_ordinal(*(parts[at] for at in _ORDERS[order])) for parts in days.values()])
        for order in orders
    }
    valid = {order: reading for order, reading in readings.items() if reading.all()}
    if not valid:
        order = max(readings, key=lambda order: np.count_nonzero(readings[order]))
        place = list(days)[readings[order].argmin()]
        raise _Unreadable(place, f"which is no date when read {order}, as the others are. Correct it.")
    # 25/03/21 could be a day in 2025, but not if that strews the log over more years than another reading.
    if "year first" in valid and np.ptp(valid["year first"]) > min(map(np.ptp, valid.values())):
        del valid["year first"]
    (order, reading), *others = valid.items()
    for other, rival in others:
        if (reading != rival).any():
            raise _Unreadable(
                list(days)[(reading != rival).argmax()],
                f"which could be read {order} or {other}, and no other date settles it. Pass dayfirst=True "
                "or dayfirst=False, or write dates as 2024-01-31.",
            )
    return reading


def _ordinal(year: int, month: int, day: int) -> int:
    """0 if there is no such day."""
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return datetime.date(year, month, day).toordinal()
    except ValueError:
        return 0


def _spelt_out(day: str) -> int:
    """Such as "Tue, 4 March 2021". 0 unless it has a month and a year; a month alone means its first day."""
    from dateutil.parser import parse

    if not re.search(r"[^\W\d]|^\d{4}(-\d\d|\d{4})$", day):
        return 0
    try:
        one, other = (parse(day, default=datetime.datetime(2000 + at, at, 1), ignoretz=True) for at in (1, 3))
    except (ValueError, OverflowError):
        return 0
    return one.toordinal() if one == other else 0
