"""What a sweep's figures call its options and its measures."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

MEASURES = {
    "spread": "Spread ({unit})",
    "certified": "Proved share of the best",
    "guarantee": "Worst-case guarantee",
    "seconds": "Time",
    "samples": "Samples",
    "bytes": "Bytes sent",
}
TITLES = MEASURES | {"streamed": "Seeds received"}  # with those that cannot be asked for
COSTS = ("seconds", "samples", "bytes", "streamed")
_SYMBOLS = {"epsilon": "ε", "alpha": "α", "delta": "δ", "weights": "p"}
_AXIS_NAMES = {
    "k": "Number of seeds k",
    "epsilon": "Sampling error ε",
    "alpha": "Share of local seeds sent, α",
    "delta": "Bucket spacing δ",
    "parts": "Vertex parts",
}


def axis_name(option: str) -> str:
    return _AXIS_NAMES.get(option, option.capitalize())


def value_name(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "n/a" if pd.isna(value) else f"{value:,.4g}" if value < 1000 else f"{value:,.0f}"


def described(row: Mapping[Any, Any], options: Sequence[str]) -> str:
    """Such as "imm, ε = 0.3". Options that do not apply to the point are left out."""
    return ", ".join(
        row[name] if isinstance(row[name], str) else f"{_SYMBOLS.get(name, name)} = {value_name(row[name])}"
        for name in options
        if not pd.isna(row[name])
    )
