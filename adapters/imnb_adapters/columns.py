"""A column of a table or an edge attribute: finding it, and reading it as numbers."""

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.errors import listed, shown, suggestion

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_MAYBE_THOUSANDS = r"^[-+]?[1-9]\d{0,2},\d{3}$"


@dataclass
class Column:
    name: str | None  # None where the source has no header
    position: int | None  # from 1; None for an attribute
    values: Any  # a NumPy or Arrow array, or a list
    decimal_comma: bool = False  # the source's style leaves no doubt that 1,234 is a little over one

    @property
    def key(self) -> str:
        """What picks this column in an option."""
        return self.name or str(self.position)

    @property
    def title(self) -> str:
        return shown(self.name) if self.name else str(self.position)

    def value(self, row: int) -> Any:
        value = self.values[row]
        if isinstance(value, pa.Scalar):
            return value.as_py()
        return value.item() if isinstance(value, np.generic) else value

    def numbers(self) -> np.ndarray:
        """The values as float64, with NaN for each that is missing or no number."""
        values = self.values
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values.astype(np.float64, copy=False)
        if not isinstance(values, pa.Array | pa.ChunkedArray):
            return _numbers_of_objects(values, self.decimal_comma)
        if is_text(values):
            return _numbers_of_text(values, self.decimal_comma)
        if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
            return values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return _numbers_of_objects(values.to_pylist(), self.decimal_comma)


def is_text(values: Any) -> bool:
    return pa.types.is_string(values.type) or pa.types.is_large_string(values.type)


def _numbers_of_objects(values: Any, decimal_comma: bool) -> np.ndarray:
    try:
        if set(map(type, values)) <= {int, float, bool, type(None)}:
            return np.array(values, dtype=np.float64)
    except OverflowError:
        pass
    texts = [str(int(value) if isinstance(value, bool | np.bool_) else value) for value in values]
    return _numbers_of_text(pa.array(texts, pa.large_string()), decimal_comma)


def _numbers_of_text(texts: Any, decimal_comma: bool) -> np.ndarray:
    """Read 0.5, 5e-1, 0,5 and 50%. A comma that may separate thousands is not guessed at."""
    try:
        texts[:64].cast(pa.float64())  # a cast is slow to fail, as it goes on to the end
        return texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        texts = pc.utf8_trim_whitespace(pc.replace_substring(pc.utf8_normalize(texts, "NFKD"), "−", "-"))
    percent = pc.ends_with(texts, "%")
    texts = pc.utf8_rtrim(texts, "% ")
    sure_commas = pc.and_not(
        pc.match_substring(texts, ","), pc.match_substring_regex(texts, _MAYBE_THOUSANDS)
    )
    one_comma = pc.match_substring_regex(texts, r"^[^.,]*,[^.,]*$")
    if decimal_comma or pc.any(pc.and_(sure_commas, one_comma)).as_py():
        texts = pc.replace_substring(texts, ",", ".")
    values = pc.if_else(pc.match_substring_regex(texts, _NUMBER), texts, None).cast(pa.float64())
    return pc.if_else(percent, pc.divide(values, 100.0), values).to_numpy(zero_copy_only=False)


def folded(name: str | None) -> str:
    """A header without the differences that typing makes: "Source ID" and "source_id" are one."""
    return re.sub(r"[\W_]+", "", name or "").casefold()


def find_column(columns: Sequence[Column], key: str | int, source: str) -> Column:
    """The column with this name, in any letter case, or at this position from 1."""
    found = []
    if not isinstance(key, numbers.Integral):
        found = [column for column in columns if column.name == key]
        found = found or [
            column for column in columns if column.name and folded(column.name) == folded(str(key))
        ]
    if not found and str(key).isdecimal():
        found = [column for column in columns if column.position == int(key)]
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(f"{source} has {len(found)} columns named {key!r}. Give a position, from 1.")
    choices = listed(column.title for column in columns)
    hint = suggestion(key, [column.name for column in columns if column.name])
    if str(key) == "0":
        hint = " Positions count from 1."
    offer = f"The columns to choose from are {choices}." if columns else "It has nothing but the two ends."
    raise ValueError(f"{source} has no column {key!r} to use.{hint} {offer}")
