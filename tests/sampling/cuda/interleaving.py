"""A stricter way to run kernels in numba's simulator, which runs one block at a time and hides races.

Here blocks take turns at random from barrier to barrier, and every access to memory is checked. Two accesses
to a cell race if they come from different lanes, no barrier of one block lies between them, and they are
neither both reads nor both atomic. That does not depend on the order in which the lanes happened to run.
"""

import contextlib
import functools
import operator
import random
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
from greenlet import getcurrent, greenlet
from numba.cuda.simulator.cudadrv.devicearray import FakeCUDAArray
from numba.cuda.simulator.kernel import _push_kernel_context
from numba.cuda.simulator.kernelapi import Dim3, FakeCUDAModule, swapped_cuda_module

from imnb._sampling.cuda.block import vote
from imnb._sampling.cuda.gpu import Gpu
from imnb._sampling.cuda.slab import append
from imnb._sampling.cuda.traversal import walk

CLASHES = {"read": ("write", "atomic"), "atomic": ("read", "write"), "write": ("read", "write", "atomic")}


class Fault(AssertionError):
    """What would be undefined on a GPU."""


@dataclass(frozen=True)
class Interleaved(Gpu):
    blocks: int = 3
    free: int = 2**30
    lanes: int = 2
    first_slab: int = 2**12
    turns: random.Random = field(default_factory=lambda: random.Random(0))

    def launch(self, kernel, *arguments):
        arguments = _checked(arguments, {})
        blocks = [Block(number, self.lanes, lambda: kernel.fn(*arguments)) for number in range(self.blocks)]
        device = Device((self.blocks, 1, 1), (self.lanes, 1, 1), 0)
        with _push_kernel_context(device), contextlib.ExitStack() as stack:
            # For the whole launch: lanes do not leave a module's functions in the order that they entered.
            for function in (kernel, vote, append, walk):
                stack.enter_context(swapped_cuda_module(function.fn, device))
            try:
                while running := [each for each in blocks if not each.lanes[0].dead]:
                    self.turns.choice(running).advance(self.turns)
            finally:
                for lane in (lane for each in blocks for lane in each.lanes):
                    lane.throw()


class Block:
    def __init__(self, number, lanes, run):
        self.index, self.barriers, self.shared = Dim3(number, 0, 0), 0, {}
        self.lanes = [greenlet(run) for _ in range(lanes)]
        for place, lane in enumerate(self.lanes):
            lane.block, lane.index = self, Dim3(place, 0, 0)

    def advance(self, turns):
        lanes = self.lanes if turns.random() < 0.5 else reversed(self.lanes)
        stops = {lane.switch() for lane in lanes}
        if len(stops) > 1:
            raise Fault(f"lanes of a block wait at different barriers: {stops}")
        self.barriers += 1


class Memory:
    def __init__(self, cells, shared=False):
        self.cells, self.shared = cells, shared
        self.accesses = {kind: defaultdict(dict) for kind in CLASHES}

    def __len__(self):
        return len(self.cells)

    def __getitem__(self, at):
        self.note("read", at)
        return self.cells[at]

    def __setitem__(self, at, value):
        self.note("write", at)
        self.cells[at] = value

    def note(self, kind, at):
        lane, at = getcurrent(), operator.index(at)
        block = lane.block
        if not 0 <= at < len(self.cells):
            raise Fault(f"{kind} of cell {at} is out of bounds")
        if self.shared and kind != "write" and at not in self.accesses["write"]:
            raise Fault(f"{kind} of shared memory that was never written")
        for earlier in CLASHES[kind]:
            for other, barriers in self.accesses[earlier].get(at, {}).items():
                if other is not lane and (other.block is not block or barriers == block.barriers):
                    raise Fault(f"{kind} races with another lane's {earlier}")
        self.accesses[kind][at][lane] = block.barriers


def _atomic(combine, memory, at, value):
    memory.note("atomic", at)
    old = memory.cells[at]
    memory.cells[at] = combine(old, value)
    return old


def _shared_array(length, dtype):
    caller, arrays = sys._getframe(1), getcurrent().block.shared
    place = caller.f_code, caller.f_lineno
    if place not in arrays:
        arrays[place] = Memory(np.empty(length, dtype), shared=True)
    return arrays[place]


class Device(FakeCUDAModule):
    """What a kernel sees as `cuda`."""

    threadIdx = property(lambda self: getcurrent().index)
    blockIdx = property(lambda self: getcurrent().block.index)
    shared = SimpleNamespace(array=_shared_array)
    atomic = SimpleNamespace(
        **{f.__name__: functools.partial(_atomic, f) for f in (operator.add, operator.xor, min, max)}
    )

    def syncthreads(self):
        """Lanes must agree on the whole chain of calls, as one `vote` serves many."""
        frame, lines = sys._getframe(1), []
        while frame:
            lines.append(frame.f_lasti)
            frame = frame.f_back
        getcurrent().parent.switch(tuple(lines))


def _checked(value, known):
    if isinstance(value, FakeCUDAArray):
        return known.setdefault(id(value), Memory(value._ary))
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(_checked(item, known) for item in value)
    return value
