"""The kernels that first runs need, with the types of their arguments, in the order that they are needed.

A run learns of its kernels one at a time, so without this list only one core could compile.
`python tests/runtime/first_uses.py` writes it from real runs.
"""

import contextlib
import importlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import types
from numba.np.numpy_support import as_dtype

from imnb._runtime.kernel_cache import entry_of

LIST = Path(__file__).with_name("kernels.json")


class Missing(NamedTuple):
    kernel: Any
    signature: tuple[Any, ...]
    entry: Path


def missing(uses: Iterable[str]) -> Iterator[Missing]:
    """The kernels of these uses that the cache lacks, and could hold."""
    listed = json.loads(LIST.read_text("utf-8"))
    for name, *arguments in (form for use in uses for form in listed[use]):
        with contextlib.suppress(ImportError, AttributeError, TypeError):  # the code has changed since
            kernel = _named(name)
            signature = tuple(numba.typeof(_example(argument)) for argument in arguments)
            if (entry := entry_of(kernel, signature)) and not entry.exists():
                yield Missing(kernel, signature, entry)


def spelt(kernel: Any, signature: tuple[Any, ...]) -> list[Any]:
    """One compiled form, as the list holds it."""
    return [_name_of(kernel.py_func), *map(_spelt_type, signature)]


def _spelt_type(kind: Any) -> Any:
    members: Any = kind  # numba's annotations of its tuples lack what is used here
    if isinstance(kind, types.BaseNamedTuple):
        return {_name_of(members.instance_class): [_spelt_type(member) for member in members]}
    if isinstance(kind, types.BaseTuple):
        return [_spelt_type(member) for member in members]
    if not isinstance(kind, types.Array):
        return as_dtype(kind).name
    dtype = as_dtype(kind.dtype)
    items = ",".join(f"{name}={dtype[name]}" for name in dtype.names) if dtype.names else dtype.name
    return items + "[]" * kind.ndim + ("" if kind.mutable else " read-only")


def _example(spelling: Any) -> Any:
    """A value of that type."""
    if isinstance(spelling, dict):
        [(name, members)] = spelling.items()
        return _named(name)(*map(_example, members))
    if isinstance(spelling, list):
        return tuple(map(_example, spelling))
    items = spelling.partition("[")[0]
    fields: list[Any] = [tuple(field.split("=")) for field in items.split(",")]
    array = np.zeros((1,) * spelling.count("[]"), fields if "=" in items else items)
    array.flags.writeable = not spelling.endswith(" read-only")
    return array if array.ndim else array[()]


def _name_of(value: Any) -> str:
    return f"{value.__module__}.{value.__name__}"


def _named(name: str) -> Any:
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module), member)
