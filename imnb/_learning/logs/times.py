"""A log's times, from numbers, dates or text."""

import contextlib
import datetime
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from imnb_adapters.columns import Column, as_integers, is_text
from imnb_adapters.edge_list import Locator
from imnb_adapters.errors import shown

from imnb._learning.logs.dates import Unreadable, require, seconds_of_text

_NEVER = ["inf", "+inf", "infinity", "∞", "never"]
_TRIAL = 64
_COMPACT_DIGITS = (8, 12, 14)  # a date, with minutes, or with seconds too


class Times(NamedTuple):
    values: np.ndarray  # float64
    dated: bool  # then they are seconds


def read_times(column: Column, clock: Column | None, where: Locator, dayfirst: bool | None) -> Times:
    """`clock` is a column with the time of day, where `column` has only the date."""
    if clock is not None:
        days, clocks = (_as_arrow(part.values).cast(pa.string()) for part in (column, clock))
        days = pc.replace_substring_regex(days, r" 00:00:00(\.0*)?$", "")
        column = replace(column, values=pc.binary_join_element_wise(days, clocks, " "))
    try:
        return _read(column, dayfirst)
    except Unreadable as error:
        cell = shown(column.value(error.row))
        raise ValueError(f"{where(error.row)}: column {column.title} holds {cell}, {error.problem}") from None


def are_endless(column: Column) -> np.ndarray:
    """Marks the times that say in so many words that the act never came."""
    values = _as_arrow(column.values)
    if is_text(values):
        marks = pc.is_in(pc.utf8_lower(values), pa.array(_NEVER, values.type))
    elif pa.types.is_floating(values.type):
        marks = pc.equal(values.cast(pa.float64()), np.inf).fill_null(False)
    else:
        return np.zeros(len(values), bool)
    return marks.to_numpy(zero_copy_only=False)


def _read(column: Column, dayfirst: bool | None) -> Times:
    values = _as_arrow(column.values)
    values = as_integers(values) if is_text(values) else values
    if pa.types.is_temporal(values.type):
        return Times(_seconds(values), True)
    if pa.types.is_integer(values.type):
        return _compact_dates(values.to_numpy()) or Times(_from_earliest(values.to_numpy()), False)
    first = Column(None, None, values[:1], column.decimal_comma)
    if not is_text(values) or np.isfinite(first.numbers()[0]):
        figures = Column(None, None, values, column.decimal_comma).numbers()
        require(np.isfinite(figures), "where the other times are numbers. Correct it or remove the row.")
        return _compact_dates(figures) or Times(figures, False)
    texts = pc.utf8_trim_whitespace(values)
    for iso in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with contextlib.suppress(pa.ArrowInvalid):
            texts[:_TRIAL].cast(iso)  # a cast is slow to fail, as it goes on to the end
            return Times(_seconds(texts.cast(iso)), True)
    return Times(seconds_of_text(texts, dayfirst), True)


def _as_arrow(values: Any) -> pa.Array:
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    elif isinstance(values, np.ndarray) and values.dtype.kind in "iufMm":
        values = pa.array(values.astype(np.float64) if values.dtype.kind == "f" else values)
    elif not isinstance(values, pa.Array):
        # As text, dates with and without a time or a zone cannot be mistaken for one another.
        durations = all(isinstance(value, datetime.timedelta) for value in values)
        texts = (str(getattr(value, "start_time", value)) for value in values)  # of a pandas Period
        values = pa.array(values if durations else list(texts))
    return values.dictionary_decode() if pa.types.is_dictionary(values.type) else values


def _from_earliest(integers: np.ndarray) -> np.ndarray:
    """Subtracting first keeps nanoseconds since 1970 apart. In 64 unsigned bits no difference wraps."""
    wide = integers.astype(np.uint64)
    return (wide - wide[integers.argmin()]).astype(np.float64)


def _seconds(values: pa.Array) -> np.ndarray:
    if pa.types.is_date(values.type):
        values = values.cast(pa.timestamp("ms"))
    ticks = values.view(pa.int64() if values.type.bit_width == 64 else pa.int32()).to_numpy()
    return _from_earliest(ticks) / {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[values.type.unit]


def _compact_dates(figures: np.ndarray) -> Times | None:
    """Such as 20240131 or 20240131134500, if every one is a date."""
    low = figures.min().item()
    high = figures.max().item()
    scales = (10 ** (digits - 4) for digits in _COMPACT_DIGITS)
    if not any(1900 * scale < low <= high < 2100 * scale for scale in scales) or (figures % 1).any():
        return None
    with contextlib.suppress(Unreadable):
        return Times(seconds_of_text(pa.array(figures.astype(np.int64)).cast(pa.string()), None), True)
    return None
