"""Labels as strict JSON values, and back."""

import datetime
import decimal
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
        label = float(label) if label.dtype.kind == "f" else label.item()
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
    if isinstance(label, np.timedelta64):
        unit, steps = np.datetime_data(label.dtype)
        return {"timedelta64": [encode_label(steps * label.astype(np.int64)), unit]}
    if type(label).__module__.startswith("pandas") and (encoded := _of_pandas(label)):
        return encoded
    if isinstance(label, datetime.date):
        return {"datetime" if isinstance(label, datetime.datetime) else "date": label.isoformat()}
    if isinstance(label, datetime.time):
        return {"time": label.isoformat()}
    if isinstance(label, datetime.timedelta):
        return {"timedelta": [label.days, label.seconds, label.microseconds]}
    if isinstance(label, decimal.Decimal):
        return {"decimal": str(label)}
    raise ValueError(
        f"The label {label!r} is a {type(label).__name__}, which cannot be saved. Label the vertices with "
        "numbers, text, dates, intervals or tuples of them."
    )


def _of_pandas(label: Any) -> dict[str, Any] | None:
    import pandas

    if isinstance(label, pandas.Interval):
        return {"interval": [encode_label(label.left), encode_label(label.right), label.closed]}
    if isinstance(label, pandas.Timestamp):
        zone = getattr(label.tz, "key", None) or getattr(label.tz, "zone", None)  # an offset alone can vary
        return {"timestamp": label.isoformat()} | ({"zone": zone} if zone else {})
    if isinstance(label, pandas.Timedelta):
        return {"duration": encode_label(label.to_timedelta64())}
    if isinstance(label, pandas.Period):
        return {"period": [label.ordinal, label.freqstr]}
    return None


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
        case {"timedelta64": [count, str(unit)]}:
            return np.timedelta64(decode_label(count), unit)  # type: ignore[call-overload]
        case {"time": str(text)}:
            return datetime.time.fromisoformat(text)
        case {"timedelta": [int(days), int(seconds), int(microseconds)]}:
            return datetime.timedelta(days, seconds, microseconds)
        case {"decimal": str(text)}:
            return decimal.Decimal(text)
    return _to_pandas(value)


def _to_pandas(value: Any) -> Any:
    import pandas

    match value:
        case {"timestamp": str(text), "zone": str(zone)}:
            return pandas.Timestamp(text).tz_convert(zone)
        case {"timestamp": str(text)}:
            return pandas.Timestamp(text)
        case {"interval": [left, right, str(closed)]}:
            return pandas.Interval(decode_label(left), decode_label(right), closed)
        case {"duration": length}:
            return pandas.Timedelta(decode_label(length))
        case {"period": [int(ordinal), str(frequency)]}:
            return pandas.Period(ordinal=ordinal, freq=frequency)
    raise ValueError(f"{value!r} is not a saved label.")
