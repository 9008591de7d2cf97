"""One rank's GPU: the shape of its launches, and its memory."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import cuda

from imnb._sampling.cuda import SIMULATED
from imnb._sampling.cuda.block import QUEUE, WARP, DeviceArray
from imnb._sampling.interface import DeviceFull

_OUT_OF_MEMORY = 2  # the driver's CUDA_ERROR_OUT_OF_MEMORY
_SCRATCH_SHARE = 8  # the blocks' own arrays take at most one part in this many of the free memory
_MOST_ROOM = 2**16  # members; few samples are larger, and those are drawn again by fewer blocks


@dataclass(frozen=True)
class Gpu:
    """Only `lanes` and `queue` bear on an answer: they settle how far a sample got when it met a stop."""

    blocks: int
    free: int  # bytes
    lanes: int = WARP
    queue: int = QUEUE  # a power of two, from 2 * lanes to QUEUE
    room: int = _MOST_ROOM
    batch: int = 2**20  # samples handed to one launch
    quota: int = 2**14  # vertices that a block visits before Python may look for a cancellation
    first_slab: int = 2**22  # members

    @property
    def scratch_bytes(self) -> int:
        return self.free // _SCRATCH_SHARE

    def launch(self, kernel: Any, *arguments: object) -> None:
        kernel[self.blocks, self.lanes](*arguments)


@contextlib.contextmanager
def opened(number: int) -> Iterator[Gpu]:
    """Make GPU `number` this thread's, with enough blocks to fill it.

    It stays so afterwards. A traceback or a reference cycle can keep an array past the end of a job, and
    freeing that array needs its context.
    """
    if SIMULATED:
        with _quick_barriers():
            yield _simulated()
        return
    if cuda.gpus.current is not cuda.gpus[number]:  # selecting adds to the driver's stack of contexts
        cuda.select_device(number)
    context = cuda.current_context()
    yield _measured(context)
    context.memory_manager.deallocations.clear()  # other processes may share the GPU


def _measured(context: Any) -> Gpu:
    context.memory_manager.deallocations.clear()  # what an earlier job let go counts as free
    blocks = context.device.MULTIPROCESSOR_COUNT * context.device.MAX_BLOCKS_PER_MULTIPROCESSOR
    return Gpu(blocks, context.get_memory_info().free)


def _simulated() -> Gpu:
    """The simulator starts a Python thread for each lane of each block, so it gets few of both."""
    return Gpu(blocks=2, free=2**30, lanes=1, first_slab=2**14)


@contextlib.contextmanager
def _quick_barriers() -> Iterator[None]:
    """The simulator's manager spins at each barrier, and so keeps the lanes waiting for Python's lock."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def empty(length: int, dtype: Any) -> DeviceArray:
    """At least one item long, so that no kernel is handed a null pointer. Lengths are passed separately."""
    try:
        return cuda.device_array(max(length, 1), dtype)
    except Exception as error:
        if getattr(error, "code", None) != _OUT_OF_MEMORY:
            raise
        raise DeviceFull(
            f"The GPU has no room for another {length * np.dtype(dtype).itemsize:,} bytes. What would fit: "
            'a larger epsilon, max_samples, more engines with a GPU each, or device="cpu".'
        ) from None


def uploaded(array: np.ndarray) -> DeviceArray:
    on_device = empty(len(array), array.dtype)
    if len(array):
        on_device.copy_to_device(np.ascontiguousarray(array))
    return on_device


def zeros(length: int, dtype: Any) -> DeviceArray:
    return uploaded(np.zeros(length, dtype))


def copied(array: DeviceArray) -> DeviceArray:
    copy = empty(len(array), array.dtype)
    copy.copy_to_device(array)
    return copy


def downloaded(array: DeviceArray, length: int) -> np.ndarray:
    return array[:length].copy_to_host() if length else np.empty(0, array.dtype)
