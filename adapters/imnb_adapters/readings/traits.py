"""What a column holds, going by rows from all over the table: a sorted file's first rows mislead."""

import enum
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import NO, YES, Column, is_time_text
from imnb_adapters.missing import MISSING
from imnb_adapters.numbering import plain_values
from imnb_adapters.readings.sample import spelled

_MOST_ROWS = 3_000  # more would see rarer overlaps, and slow the loading of small files
_FIRST_ROWS = 100
_HIGHEST_RATING = 10
_NARROW = 200
_FLAG_WORDS = {"0", "1", *YES, *NO}
_WHOLE = re.compile(r"-?\d+(\.0*)?")
_FRACTION = re.compile(r"-?\d*[.,]?\d+([eE][-+]?\d+)?%?")
_SERIAL = re.compile(r"(\D*)(\d{1,18})")


class Kind(enum.StrEnum):
    WHOLE = "whole numbers"
    FRACTIONS = "fractions"
    TIMES = "times"
    NAMES = "names"
    NOTHING = "nothing"


def traits_of(columns: Sequence[Column]) -> list["Traits"]:
    count = len(columns[0].values)
    if count <= _MOST_ROWS:
        return [Traits(column, None) for column in columns]
    # One row from each stretch, at no fixed step that the table's own order could keep time with.
    stretches = np.arange(_MOST_ROWS + 1) * count // _MOST_ROWS
    rows = stretches[:-1] + np.arange(_MOST_ROWS) * 2_654_435_761 // 65_537 % np.diff(stretches)
    return [Traits(column, rows) for column in columns]


class Traits:
    def __init__(self, column: Column, rows: np.ndarray | None) -> None:
        self.column = column
        self.name = column.name
        self._rows = rows

    @cached_property
    def first_cells(self) -> list[str]:
        """Those that are not missing."""
        cells = list(map(spelled, plain_values(self.column.values[:_FIRST_ROWS])))
        if all(cell in MISSING for cell in cells):
            cells = list(map(spelled, plain_values(self._sampled.values)))
        return [cell for cell in cells if cell not in MISSING]

    @cached_property
    def kind(self) -> Kind:
        if self._are_integers:
            return Kind.WHOLE
        if not self.first_cells:
            return Kind.NOTHING
        tests: dict[Kind, Callable[[str], object]] = {
            Kind.WHOLE: _WHOLE.fullmatch,
            Kind.TIMES: is_time_text,
            Kind.FRACTIONS: _FRACTION.fullmatch,
        }
        return next((kind for kind, fits in tests.items() if all(map(fits, self.first_cells))), Kind.NAMES)

    @property
    def may_be_ids(self) -> bool:
        return self.kind in (Kind.WHOLE, Kind.NAMES)

    @cached_property
    def filled(self) -> np.ndarray:
        return np.ones(len(self.keys), bool) if self._are_integers else ~self._sampled.blanks()

    @cached_property
    def keys(self) -> np.ndarray:
        """An integer for each cell: the cell itself if it is one, else its hash."""
        values = self._sampled.values
        if self._are_integers:
            return np.asarray(values).astype(np.int64, copy=False)
        cells = list(map(spelled, plain_values(values)))
        keys = {cell: _key(cell) for cell in set(cells)}
        return np.fromiter(map(keys.__getitem__, cells), np.int64, len(cells))

    @cached_property
    def tally(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct keys in order, and how often each occurs."""
        return np.unique(self.keys[self.filled], return_counts=True)

    @property
    def distinct(self) -> np.ndarray:
        return self.tally[0]

    @cached_property
    def codes(self) -> np.ndarray:
        """Each cell's place in `distinct`."""
        return np.searchsorted(self.distinct, self.keys)

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.keys) > 1

    @cached_property
    def is_flag(self) -> bool:
        """Whether it holds only 0 and 1, or yes and no."""
        return len(self.distinct) <= 2 and all(cell.lower() in _FLAG_WORDS for cell in self.first_cells)

    @property
    def is_small_scale(self) -> bool:
        """As a rating is, and the ids of a very small graph."""
        return self.kind is Kind.WHOLE and bool((abs(self.distinct) <= _HIGHEST_RATING).all())

    @property
    def is_dense(self) -> bool:
        """Whether it holds whole numbers from a narrow range, as ages and counts do, and also some ids."""
        return self.kind is Kind.WHOLE and int(self.distinct[-1]) - int(self.distinct[0]) < _NARROW

    @property
    def is_surely_ids(self) -> bool:
        """Many names, or numbers that neither measure, count nor tell the time."""
        if not self.may_be_ids or len(self.distinct) <= _HIGHEST_RATING or self.counts_rows:
            return False
        return self.kind is Kind.NAMES or not (self.is_dense or self.is_like_times)

    @property
    def is_like_times(self) -> bool:
        is_rising = self.kind is Kind.WHOLE and bool((self.keys[1:] > self.keys[:-1]).all())
        return self.is_epoch or (is_rising and not self.counts_rows)

    @property
    def is_epoch(self) -> bool:
        """Whether it could be seconds or milliseconds since 1970, within some years of this century."""
        if self.kind is not Kind.WHOLE:
            return False
        low = int(self.distinct[0])
        high = int(self.distinct[-1])
        return any(9 * unit < low <= high < min(22 * unit, low + 5 * unit) for unit in (10**8, 10**11))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it goes 1, 2, 3 or R1, R2, R3."""
        serials = [_SERIAL.fullmatch(cell) for cell in self.first_cells] if self.is_unique else []
        if len(serials) < 3 or None in serials:
            return False
        steps = np.diff([int(serial[2]) for serial in serials if serial])
        return len({serial[1] for serial in serials if serial}) == 1 and bool((steps == 1).all())

    @cached_property
    def style(self) -> str:
        """What most of its names look like: "M9" for M41, and "a" for any word."""
        styles = (re.sub(r"\d+", "9", c) if re.search(r"\d", c) else "a" for c in self.first_cells)
        return Counter(styles).most_common(1)[0][0]

    @cached_property
    def _sampled(self) -> Column:
        return self.column if self._rows is None else self.column.at(self._rows)

    @property
    def _are_integers(self) -> bool:
        values = self.column.values
        if isinstance(values, pa.Array | pa.ChunkedArray):
            return pa.types.is_integer(values.type) and not values.null_count
        return isinstance(values, np.ndarray) and values.dtype.kind in "iu"


def _key(cell: str) -> int:
    return hash(int(cell.partition(".")[0]) if len(cell) < 100 and _WHOLE.fullmatch(cell) else cell)
