"""A digest of all the code and constants that a kernel is compiled from, whichever files they are in.

It reads what is loaded rather than the files, which a `git pull` can change under a running process.
"""

import dis
import enum
import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their versions are part of a cache's key, so what comes from them is known by its name.
_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy", "operator", "_operator", "typing")
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), slice, np.generic, np.dtype)


class UnknownValue(Exception):
    """A kernel reads something whose changes would go unnoticed."""


def fingerprint(value: Any) -> str:
    return hashlib.sha256(ascii(list(_described(value, []))).encode()).hexdigest()


def _described(value: Any, seen: list[FunctionType]) -> Iterator[Any]:
    yield type(value).__name__
    if isinstance(value, _PLAIN):
        yield value.tobytes() if isinstance(value, np.number) else value
    elif isinstance(value, np.ndarray):
        yield value.dtype.descr, value.shape, value.tobytes()
    elif isinstance(value, tuple | list):
        yield getattr(value, "_fields", ()), [list(_described(item, seen)) for item in value]
    elif isinstance(value, frozenset):
        yield sorted(map(ascii, value))
    elif isinstance(value, dict):
        yield from _described(list(value.items()), seen)
    elif isinstance(value, CodeType):
        yield from _code(value, seen)
    elif hasattr(value, "py_func") and not isinstance(value, ModuleType):  # a kernel, or a step of one
        yield from _described((value.py_func, getattr(value, "targetoptions", None)), seen)
    elif hasattr(value, "_defn") and not isinstance(value, ModuleType):  # an intrinsic
        yield from _described(value._defn, seen)
    elif _is_from_a_library(value):
        yield getattr(value, "__module__", None), getattr(value, "__name__", None) or str(value)
    elif isinstance(value, FunctionType):
        yield from _function(value, seen)
    elif isinstance(value, enum.EnumType):
        yield from _described(list(map(repr, value)), seen)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value.__qualname__, value._fields
        yield from _described(value.__new__.__defaults__, seen)
    else:
        raise UnknownValue(repr(value))


def _is_from_a_library(value: Any) -> bool:
    if isinstance(value, ModuleType):
        home = value.__name__
    elif inspect.isroutine(value) or isinstance(value, type):
        home = value.__module__ or ""
    elif type(value).__module__ == "builtins":
        return False
    else:
        home = type(value).__module__
    return home.partition(".")[0] in _LIBRARIES


def _function(function: FunctionType, seen: list[FunctionType]) -> Iterator[Any]:
    if function in seen:
        yield seen.index(function)
        return
    seen.append(function)
    yield function.__module__, function.__qualname__
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _described((function.__code__, function.__defaults__, function.__kwdefaults__, enclosed), seen)
    names = _names(function.__code__)
    for name in names:
        if name in function.__globals__:
            yield name
            yield from _global(function.__globals__[name], names, seen)


def _global(value: Any, names: list[str], seen: list[FunctionType]) -> Iterator[Any]:
    """Of one of our own modules, only the members that the function can name."""
    if isinstance(value, ModuleType) and not _is_from_a_library(value):
        yield from _described({name: vars(value)[name] for name in names if name in vars(value)}, seen)
    else:
        yield from _described(value, seen)


def _code(code: CodeType, seen: list[FunctionType]) -> Iterator[Any]:
    """All but the file and the line numbers."""
    if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:
        raise UnknownValue(f"an import inside {code.co_qualname}")
    yield code.co_code, code.co_exceptiontable, code.co_flags, code.co_argcount, code.co_kwonlyargcount
    yield code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    yield from _described(code.co_consts, seen)


def _names(code: CodeType) -> list[str]:
    """The globals and attributes that this code and the functions inside it name."""
    inner = [
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    ]
    return list(dict.fromkeys([*code.co_names, *inner]))
