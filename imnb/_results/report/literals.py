"""Labels and settings as Python source."""

import datetime
import decimal
import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from imnb._graph.graph import Graph

_WIDTH = 100


class Literals:
    """Spells values, and gathers the `modules` that their spellings need."""

    def __init__(self, graph: Graph | None) -> None:
        self.modules: set[str] = set()
        self._graph = graph

    def keyword(self, name: str, value: Any) -> str:
        """As an argument on lines of its own."""
        return f"    {name}={self.wrapped(value)},"

    def wrapped(self, value: Any) -> str:
        """A long list or mapping is broken between its items, and never within a label."""
        if len(whole := self.of(value)) < _WIDTH - 20 or not isinstance(value, list | dict):
            return whole
        lines = [""]
        for item in self._items(value):
            if lines[-1] and len(lines[-1]) + len(item) > _WIDTH - 10:
                lines.append("")
            lines[-1] += f"{item}, "
        body = textwrap.indent("\n".join(map(str.rstrip, lines)), " " * 8)
        return f"{whole[0]}\n{body}\n    {whole[-1]}"

    def of(self, value: Any) -> str:
        if isinstance(value, np.generic) and value.dtype.kind in "biufUS":
            value = value.item()
        if isinstance(value, dict):
            return f"{{{', '.join(self._items(value))}}}"
        if isinstance(value, list):
            return f"[{', '.join(self._items(value))}]"
        if isinstance(value, tuple):
            return f"({', '.join(self._items(value))}{',' * (len(value) == 1)})"
        if isinstance(value, frozenset):
            return f"frozenset({self.of(list(value))})"
        if isinstance(value, float) and not math.isfinite(value):
            return f"float('{value}')"
        for kind in (bool, int, float, str, bytes):
            if isinstance(value, kind):
                return kind.__repr__(value)  # type: ignore[arg-type]
        return "None" if value is None else self._of_time(value) or self._of_other(value)

    def _items(self, values: Any) -> list[str]:
        if isinstance(values, dict):
            return [f"{self.of(key)}: {self.of(value)}" for key, value in values.items()]
        return [self.of(value) for value in values]

    def _of_time(self, value: Any) -> str | None:
        if isinstance(value, pd.Timestamp | pd.Timedelta):
            return self._call(f"pandas.{type(value).__name__}", value.isoformat())
        if isinstance(value, pd.Period):
            return self._call("pandas.Period", str(value), value.freqstr)
        if isinstance(value, np.datetime64):
            return self._call("numpy.datetime64", str(value))
        if isinstance(value, np.timedelta64):
            unit, steps = np.datetime_data(value.dtype)
            return self._call("numpy.timedelta64", steps * value.astype(np.int64), unit)
        if isinstance(value, datetime.timedelta):
            return self._call("datetime.timedelta", value.days, value.seconds, value.microseconds)
        for kind in (datetime.datetime, datetime.date, datetime.time):
            if isinstance(value, kind):
                return self._call(f"datetime.{kind.__name__}.fromisoformat", value.isoformat())
        return None

    def _of_other(self, value: Any) -> str:
        if isinstance(value, pd.Interval):
            return self._call("pandas.Interval", value.left, value.right, value.closed)
        if isinstance(value, decimal.Decimal):
            return self._call("decimal.Decimal", str(value))
        # An object of the user's own has no spelling. A vertex has its place, and a group needs only a name.
        if self._graph is not None and (place := self._graph.labels._find([value])[0]) >= 0:
            return f"graph.labels[{place}]"
        return repr(str(value))

    def _call(self, function: str, *arguments: Any) -> str:
        self.modules.add(function.partition(".")[0])
        return f"{function}({', '.join(self._items(arguments))})"
