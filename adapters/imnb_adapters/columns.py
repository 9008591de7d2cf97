"""A column of a table or an edge attribute: finding it, and reading it as numbers."""

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.errors import listed, shown, suggestion
from imnb_adapters.missing import MISSING

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_MAYBE_THOUSANDS = r"^[-+]?[1-9]\d{0,2},\d{3}$"
_CODE = r"^(\+\d+|-?0\d+|-?\d{16,})$"  # digits that a number would not keep: 007, +4420…
YES = ("true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si", "sim", "vero")
NO = ("false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "não", "nee")
_TRIAL = 64
_NO_LETTERS = re.compile(r"[\W_]+")
_SPELLED_NUMBER = re.compile(
    r"[-+−]?(\d++[.,]?\d*+|[.,]\d+|\d{1,3}((,\d{3})+\.|(\.\d{3})+,)\d+)([eE][-+]?\d+)?\s?%?"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_SPELLED_TIME = re.compile(
    r"(?i)([a-z]{3,9},? )?(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-]\d{2,4}|\d{8}(?=T\d)|"
    rf"\d\d?[ /-]{_MONTH}[ /-]\d{{2,4}}|{_MONTH} \d\d?,? \d[\d:]{{3,}})([ T,:].*)?|\d\d?:\d\d(?!\d).*"
)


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

    def at(self, rows: np.ndarray | slice) -> "Column":
        return replace(self, values=self.values[rows] if isinstance(rows, slice) else take(self.values, rows))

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

    def blanks(self) -> np.ndarray:
        """Marks the cells that are empty, or say that the value is missing."""
        values = self.values
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values != values
        if not isinstance(values, pa.Array | pa.ChunkedArray):
            marks = (is_blank(value) or (isinstance(value, str) and value in MISSING) for value in values)
            return np.fromiter(marks, bool, len(values))
        marks = values.is_null(nan_is_null=True)
        if is_text(values):
            marks = pc.or_(marks, pc.is_in(values, pa.array(MISSING, values.type)))
        return marks.to_numpy(zero_copy_only=False)

    def truths(self) -> np.ndarray:
        """The values as numbers, with 1 for yes, 0 for no or an empty cell, and NaN for any other word."""
        values = np.where(self.blanks(), 0.0, self.numbers())
        if len(rows := np.flatnonzero(np.isnan(values))):
            words = take(self.values, rows)
            words = words if is_text(words) else pa.array([str(word) for word in words], pa.string())
            words = pc.utf8_lower(pc.utf8_trim_whitespace(words))
            for truth, spellings in enumerate((NO, YES)):
                said = pc.is_in(words, pa.array(spellings, words.type)).to_numpy(zero_copy_only=False)
                values[rows[said]] = truth
        return values

    def flags(self) -> np.ndarray | None:
        """The values as booleans, if each is 0 or 1, yes or no, or empty."""
        if not np.isin(self.at(slice(_TRIAL)).truths(), (0, 1)).all():
            return None
        truths = self.truths()
        return truths == 1 if np.isin(truths, (0, 1)).all() else None

    def typed(self) -> Any:
        """A file's text as integers, numbers or booleans if every cell allows it. Blanks become nulls."""
        blanks = self.blanks()
        texts = pc.if_else(pa.array(blanks), None, self.values)
        if (integers := as_integers(texts)).type == pa.int64():
            return integers
        if pc.all(pc.match_substring_regex(texts, "^(true|false)$", ignore_case=True)).as_py():
            return pc.equal(pc.utf8_lower(texts), "true")
        values = self.numbers()
        if (np.isnan(values) != blanks).any() or pc.any(pc.match_substring_regex(texts, _CODE)).as_py():
            return texts
        return pa.array(values, mask=blanks)


def is_number(cell: str) -> bool:
    return _SPELLED_NUMBER.fullmatch(cell) is not None


def is_time_text(cell: str) -> bool:
    """Whether it looks like a date or a time of day."""
    return _SPELLED_TIME.fullmatch(cell) is not None


def is_text(values: Any) -> bool:
    kind = getattr(values, "type", None)
    return isinstance(kind, pa.DataType) and (pa.types.is_string(kind) or pa.types.is_large_string(kind))


def is_blank(value: Any) -> bool:
    if isinstance(value, float | np.floating | np.datetime64):
        return bool(np.isnan(value))
    if isinstance(value, str):
        return value == ""
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def take(values: Any, rows: np.ndarray) -> Any:
    """Some rows of a column's values, in the same kind of container."""
    if isinstance(values, pa.ChunkedArray) and values.num_chunks > 1 and (np.diff(rows) > 0).all():
        # Arrow would first join the chunks, which copies the whole column.
        starts = np.cumsum([0, *map(len, values.chunks)])
        parts = zip(values.chunks, np.split(rows, np.searchsorted(rows, starts[1:-1])), starts, strict=False)
        return pa.chunked_array([chunk.take(some - start) for chunk, some, start in parts], values.type)
    return [values[row] for row in rows.tolist()] if isinstance(values, list) else values.take(rows)


def as_integers(texts: Any) -> Any:
    """The int64 values, if each is written in the one way that prints back the same. Else the text."""
    try:
        texts[:_TRIAL].cast(pa.int64())  # a cast is slow to fail, as it goes on to the end
        values = texts.cast(pa.int64())
    except pa.ArrowInvalid:
        return texts
    if isinstance(texts, pa.StringArray) and len(texts) and not texts.null_count:
        offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
        first = np.frombuffer(texts.buffers()[2], np.uint8)[offsets[:-1]]
        if not ((first < ord("1")) & (np.diff(offsets) > 1)).any():  # no sign, leading zero or 0x
            return values
    return values if values.cast(texts.type).equals(texts) else texts


def _numbers_of_objects(values: Any, decimal_comma: bool) -> np.ndarray:
    try:
        if set(map(type, values)) <= {int, float, bool, type(None)}:
            return np.array(values, dtype=np.float64)
    except OverflowError:
        pass
    texts = [str(int(value) if isinstance(value, bool | np.bool_) else value) for value in values]
    return _numbers_of_text(pa.array(texts, pa.large_string()), decimal_comma)


def _numbers_of_text(texts: Any, decimal_comma: bool) -> np.ndarray:
    """Read 0.5, 5e-1, 0,5, 50% and 1,200.50. A comma that may separate thousands is not guessed at."""
    try:
        texts[:_TRIAL].cast(pa.float64())  # a cast is slow to fail, as it goes on to the end
        return texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        texts = pc.utf8_trim_whitespace(pc.replace_substring(pc.utf8_normalize(texts, "NFKD"), "−", "-"))
    percent = pc.ends_with(texts, "%")
    texts = _without_thousands_marks(pc.utf8_rtrim(texts, "% "))
    sure_commas = pc.and_not(
        pc.match_substring(texts, ","), pc.match_substring_regex(texts, _MAYBE_THOUSANDS)
    )
    one_comma = pc.match_substring_regex(texts, r"^[^.,]*,[^.,]*$")
    if decimal_comma or pc.any(pc.and_(sure_commas, one_comma)).as_py():
        texts = pc.replace_substring(texts, ",", ".")
    values = pc.if_else(pc.match_substring_regex(texts, _NUMBER), texts, None).cast(pa.float64())
    return pc.if_else(percent, pc.divide(values, 100.0), values).to_numpy(zero_copy_only=False)


def _without_thousands_marks(texts: Any) -> Any:
    """Where a number such as 1,200.50 shows what the mark is, 1,200 has it too."""
    for mark, point in ((",", r"\."), (r"\.", ","), ("[ '’]", "[.,]")):
        start = rf"^[-+]?[1-9]\d{{0,2}}({mark}\d{{3}})+"
        if pc.any(pc.match_substring_regex(texts, rf"{start}{point}\d+$")).as_py():
            is_grouped = pc.match_substring_regex(texts, rf"{start}({point}\d+)?$")
            return pc.if_else(is_grouped, pc.replace_substring_regex(texts, mark, ""), texts)
    return texts


def folded(name: str | None) -> str:
    """A header without the differences that typing makes: "Source ID" and "source_id" are one."""
    return _NO_LETTERS.sub("", name or "").casefold()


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
