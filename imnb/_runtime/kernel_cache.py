"""Compiled kernels on disk, in numba's folders but not in its files.

numba's index watches only a kernel's own file, and can point to another kernel's code if a write fails or two
processes write at once. Here each compiled form is one file, written whole or not at all, and named after all
that went into it.
"""

import contextlib
import functools
import pickle
import sys
import threading
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize, types

from imnb._runtime.files import atomic_write
from imnb._runtime.fingerprint import UnknownValue, fingerprint

_TOOLS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_NAME_DIGITS = 16  # of each digest: more would only bring Windows's limit on paths nearer

saving = threading.Lock()  # a process that ends abruptly takes it first, so as to leave no half-written file


def cache_on_disk(kernel: Any, *tools: str) -> None:
    """Where no folder can be written, or the disk is full, the kernel is compiled in each process instead.

    `tools` are the versions of any further compilers.
    """
    try:
        kernel.enable_caching()
    except (RuntimeError, OSError):
        return
    cache = kernel._cache
    cache._cache_file = _Entries(kernel, Path(cache.cache_path), (*_TOOLS, *tools))
    cache._guard_against_spurious_io_errors = functools.partial(contextlib.suppress, OSError, UnknownValue)


def load_without_compiler(kernel: Any) -> None:
    """numba sets up all of its compiler before it looks in the cache, which takes longer than a small run."""
    cache = kernel._cache

    def load(signature: tuple[Any, ...], target: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, target)

    if _is_cached(kernel):
        cache.load_overload = load


def entry_of(kernel: Any, signature: tuple[Any, ...]) -> Path | None:
    """Where this compiled form is or will be kept, if anywhere."""
    if _is_cached(kernel):
        with contextlib.suppress(UnknownValue):
            key = kernel._cache._index_key(signature, kernel.targetctx.codegen())
            return kernel._cache._cache_file.path(key)
    return None


def _is_cached(kernel: Any) -> bool:
    return isinstance(getattr(kernel._cache, "_cache_file", None), _Entries)


class _Entries:
    """Takes the place of numba's `IndexDataCacheFile`. A key is the arguments' types and the processor."""

    def __init__(self, kernel: Any, folder: Path, tools: tuple[str, ...]) -> None:
        self._kernel = kernel
        self._folder = folder
        self._tools = tools
        module = kernel.py_func.__module__.rpartition(".")[2]
        self._name = f"{module}.{kernel.py_func.__name__}"

    def load(self, key: tuple[Any, ...]) -> Any:
        data = self.path(key).read_bytes()
        try:
            return pickle.loads(data)
        except Exception:  # a damaged file can raise anything, and is written again
            return None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        path = self.path(key)
        data = serialize.dumps(compiled)
        for outdated in set(self._folder.glob(f"{self._prefix(key)}-*.nbc")) - {path}:
            outdated.unlink(missing_ok=True)
        with saving, contextlib.suppress(ValueError), atomic_write(path) as file:
            file.write(data)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}-*-*.nbc"):
            path.unlink(missing_ok=True)

    def path(self, key: tuple[Any, ...]) -> Path:
        return self._folder / f"{self._prefix(key)}-{self._code}.nbc"

    @functools.cached_property
    def _code(self) -> str:
        """Worked out at the first call, when the steps that are defined below the kernel exist."""
        return fingerprint(self._kernel)[:_NAME_DIGITS]

    def _prefix(self, key: tuple[Any, ...]) -> str:
        """The same for all versions of the code, so that a new one can delete the old."""
        arguments, processor, _own_code, *launch = key
        use = (self._tools, _spelt_out(arguments), str(processor), str(launch))
        return f"{self._name}-{fingerprint(use)[:_NAME_DIGITS]}"


def _spelt_out(kind: Any) -> Any:
    """A type's name leaves out the fields of named tuples, whose order the compiled code relies on."""
    members: Any = kind if isinstance(kind, tuple | types.BaseTuple) else ()
    return str(kind), tuple(getattr(kind, "fields", ())), list(map(_spelt_out, members))
