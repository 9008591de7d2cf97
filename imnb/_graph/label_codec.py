"""Labels as strict JSON values, and back."""

import datetime
import math
from typing import Any

import numpy as np

_EXACT_IN_ANY_READER = 2**53


def encode_label(label: Any) -> Any:
    """A JSON value from which `decode_label` makes an equal label. Other kinds of label are refused.

    >>> encode_label(("a", 1)), encode_label(2**64)
    (['a', 1], {'int': '18446744073709551616'})
    """
    if isinstance(label, np.generic) and label.dtype.kind in "biufU":
        label = label.item()
    if isinstance(label, bool | str):
        return label
    if isinstance(label, int):
        return int(label) if abs(label) <= _EXACT_IN_ANY_READER else {"int": str(label)}
    if isinstance(label, float):
        return label if math.isfinite(label) else {"float": str(label)}
    if isinstance(label, tuple):
        return [encode_label(part) for part in label]
    if isinstance(label, np.datetime64):
        return {"datetime64": str(label)}
    if isinstance(label, datetime.date):
        kind = "datetime" if isinstance(label, datetime.datetime) else "date"
        return {"timestamp" if type(label).__name__ == "Timestamp" else kind: label.isoformat()}
    raise ValueError(
        f"The label {label!r} is a {type(label).__name__}, which cannot be saved. Label the vertices with "
        "numbers, text, dates or tuples of them."
    )


def decode_label(value: Any) -> Any:
    """The inverse of `encode_label`.

    >>> decode_label(["a", {"int": "18446744073709551616"}])
    ('a', 18446744073709551616)
    """
    match value:
        case bool() | int() | float() | str():
            return value
        case list():
            return tuple(decode_label(part) for part in value)
        case {"int": str(digits)}:
            return int(digits)
        case {"float": str(text)}:
            return float(text)
        case {"date": str(text)}:
            return datetime.date.fromisoformat(text)
        case {"datetime": str(text)}:
            return datetime.datetime.fromisoformat(text)
        case {"datetime64": str(text)}:
            return np.datetime64(text)
        case {"timestamp": str(text)}:
            import pandas

            return pandas.Timestamp(text)
    raise ValueError(f"{value!r} is not a saved label.")
