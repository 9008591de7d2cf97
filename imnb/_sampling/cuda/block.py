"""How device code is compiled, and what the lanes of a block do together.

A *collective* holds a barrier, so every lane must call it at the same point. All kernels keep one rule to
that end: a branch or loop around a barrier tests only *uniform* values, which are arguments, the block's
number, results of collectives, and memory that no one writes between the barriers on either side of the read.
Nothing relies on lanes running in step, and no block ever waits for another.
Only kernels declare shared arrays: numba gives those of different device functions names that clash.

Races: `vote` and `from_first_lane` write their shared word before one barrier and read it before a second, so
the next call's write cannot meet this call's read. A voter takes back only its own bit, atomically.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import cuda
from numpy import int64

from imnb._runtime import streams
from imnb._runtime.jit import prepare
from imnb._sampling.cuda import SIMULATED

DeviceArray = Any
WARP = 32
QUEUE = 256  # 1 kB of shared memory a block, so that it never limits how many blocks are resident
NONE = -1


def kernel(function: Callable[..., None]) -> Any:
    """Compile on first launch, and cache on disk wherever a folder is writable."""
    compiled = cuda.jit(function)
    if not SIMULATED:
        prepare(compiled, getattr(sys.modules.get("numba_cuda"), "__version__", ""))
    return compiled


def device(function: Callable[..., Any]) -> Callable[..., Any]:
    """A step that only kernels call."""
    return cuda.jit(device=True)(function)


# The simulator computes with NumPy's scalars, which warn of the wrapping that the hash relies on.
_draw = streams.draw.py_func  # type: ignore[attr-defined]
draw = np.errstate(over="ignore")(_draw) if SIMULATED else device(_draw)


@device
def open_ballot(ballot: DeviceArray) -> None:
    """A collective: make a shared uint32 ready for `vote`."""
    if cuda.threadIdx.x == 0:
        ballot[0] = 0
    cuda.syncthreads()


@device
def vote(ballot: DeviceArray, yes: bool) -> int64:
    """A collective: the mask of the lanes that say yes."""
    bit = np.uint32(1 << cuda.threadIdx.x)
    if yes:
        cuda.atomic.xor(ballot, 0, bit)
    cuda.syncthreads()
    mask = int64(ballot[0])
    cuda.syncthreads()
    if yes:
        cuda.atomic.xor(ballot, 0, bit)
    return mask


@device
def count_of(mask: int) -> int64:
    return int64(cuda.popc(mask))


@device
def from_first_lane(word: DeviceArray, value: int) -> int:
    """A collective: lane 0's value, passed through a shared int64."""
    if cuda.threadIdx.x == 0:
        word[0] = value
    cuda.syncthreads()
    shared = word[0]
    cuda.syncthreads()
    return shared


@device
def first_above(ballot: DeviceArray, ascending: DeviceArray, low: int, high: int, value: float) -> int:
    """A collective: the first index from `low` whose item is above `value`, or else `high`.

    Each lane tests the end of one stretch, so a step divides the range by the number of lanes.
    """
    while low < high:
        stretch = (high - low + cuda.blockDim.x - 1) // cuda.blockDim.x
        probe = low + (cuda.threadIdx.x + 1) * stretch - 1
        low += stretch * count_of(vote(ballot, probe < high and ascending[probe] <= value))
        high = min(high, low + stretch - 1)
    return low


@device
def index_of(ascending: DeviceArray, length: int, element: int) -> int:
    """One lane's own binary search. NONE if the element is not there."""
    low = 0
    high = length
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] == element:
            return middle
        if ascending[middle] < element:
            low = middle + 1
        else:
            high = middle
    return NONE
