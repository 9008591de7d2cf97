"""The `weights` option: its grammar, and the probabilities that follow from a graph's shape alone."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from imnb_adapters.errors import shown, suggestion

from imnb._runtime.ranges import Range

PROBABILITIES = Range(0, 1, advice="Any other is not a probability.")
_FORMS = {
    "wc": "wc",
    "uniform": "uniform:LO,HI",
    "normal": "normal:MEAN,SD",
    "trivalency": "trivalency",
    "column": "column:NAME",
    "share": "share:NAME",
}
_TRIVALENCY = np.array([0.1, 0.01, 0.001], dtype=np.float32)
_BLOCK = 1 << 20


@dataclass(frozen=True)
class Scheme:
    kind: str  # "constant", "given" (worked out elsewhere, as `column` describes), or a key of _FORMS
    parameters: tuple[float, ...] = ()
    column: str = ""

    @property
    def is_random(self) -> bool:
        return self.kind in ("uniform", "normal", "trivalency")

    @property
    def reads_column(self) -> bool:
        return self.kind in ("column", "share")

    def describe(self, seed: int) -> str:
        wording = {
            "wc": "weighted cascade, 1 / in-degree of the target",
            "constant": "{0:g} on every edge",
            "uniform": "uniform between {0:g} and {1:g}",
            "normal": "normal with mean {0:g} and deviation {1:g}, clipped to [0, 1]",
            "trivalency": "0.1, 0.01 or 0.001 at random",
            "given": "{column}",
            "column": "from column {column}",
            "share": "column {column} as a share of the target's incoming total",
        }[self.kind].format(*self.parameters, column=self.column)
        return f"{wording} (weight_seed={seed})" if self.is_random else wording


WEIGHTED_CASCADE = Scheme("wc")


def parse_scheme(weights: Any) -> Scheme:
    if isinstance(weights, numbers.Real) and not isinstance(weights, bool):
        return _constant(weights)
    forms = ", ".join(map(repr, _FORMS.values()))
    if not isinstance(weights, str):
        raise ValueError(f"weights must be a number or one of {forms}, not {shown(weights)}.")
    kind, colon, rest = (part.strip() for part in weights.partition(":"))
    kind = kind.lower()
    if kind not in _FORMS:
        if (constant := _floats(weights)) and len(constant) == 1:
            return _constant(constant[0])
        hint = suggestion(kind, _FORMS) or f" For a column of that name, write 'column:{weights}'."
        raise ValueError(f"weights={weights!r} is not a scheme.{hint} Give a number or one of {forms}.")
    if kind in ("column", "share") and rest:
        return Scheme(kind, column=rest)
    if kind in ("wc", "trivalency") and not colon:
        return Scheme(kind)
    if kind in ("uniform", "normal") and len(pair := _floats(rest)) == 2:
        return _distribution(kind, pair, weights)
    raise ValueError(f"weights={weights!r} must have the form {_FORMS[kind]!r}.")


def _floats(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        return ()


def _constant(value: Any) -> Scheme:
    return Scheme("constant", (PROBABILITIES("weights", value),))


def _distribution(kind: str, pair: tuple[float, ...], weights: str) -> Scheme:
    if kind == "uniform" and not 0 <= pair[0] <= pair[1] <= 1:
        raise ValueError(f"weights={weights!r} needs 0 ≤ LO ≤ HI ≤ 1.")
    if kind == "normal" and not (0 <= pair[0] <= 1 and 0 <= pair[1] < math.inf):
        raise ValueError(f"weights={weights!r} needs a MEAN in [0, 1] and a finite SD of at least 0.")
    return Scheme(kind, pair)


def assign_probabilities(scheme: Scheme, offsets: np.ndarray, seed: int) -> np.ndarray:
    """One float32 for each edge, in the order of targets and then sources."""
    if scheme.kind == "wc":
        degrees = np.diff(offsets)
        return np.repeat((1 / np.maximum(degrees, 1)).astype(np.float32), degrees)
    if scheme.kind == "constant":
        return np.full(offsets[-1], scheme.parameters[0], dtype=np.float32)
    random = np.random.Generator(np.random.PCG64(seed))
    probabilities = np.empty(offsets[-1], dtype=np.float32)
    for start in range(0, len(probabilities), _BLOCK):
        block = probabilities[start : start + _BLOCK]
        block[:] = _draw(scheme, random, len(block))
    return probabilities


def _draw(scheme: Scheme, random: np.random.Generator, count: int) -> np.ndarray:
    if scheme.kind == "trivalency":
        return _TRIVALENCY[random.integers(3, size=count)]
    first, second = scheme.parameters
    if scheme.kind == "uniform":
        return random.uniform(first, second, count)
    return random.normal(first, second, count).clip(0, 1)
