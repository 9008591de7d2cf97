"""Many ranks taking turns in one thread, so that the real code runs on more ranks than a machine can start.

Each rank has a clock of its own. It advances by the processor time that the rank uses, and by a modelled
network: a cost for each message at both ends, latency, and one link of limited bandwidth into each rank.
MPI's collectives cost the steps and bytes of their usual algorithms.
"""

import collections
import contextlib
import functools
import gc
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from greenlet import getcurrent, greenlet

from imnb._engines.mpi.communicator import MpiCommunicator
from imnb._runtime.communicator import Pieces
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.cpu.sampler import CpuSampler
from imnb._sampling.cpu.store import CpuStore
from imnb._sampling.interface import Drawn
from imnb._selection.greediris import RECEIVER
from imnb._selection.parts.buckets import Buckets
from imnb._selection.parts.counts import Counter


class Links(NamedTuple):
    latency: float = 2e-6  # seconds
    bandwidth: float = 25e9  # bytes a second
    per_message: float = 0  # processor seconds, to send or to receive one

    def seconds(self, steps: float, moved_bytes: float) -> float:
        return steps * self.latency + moved_bytes / self.bandwidth


class ReplayWire:
    """What `MpiCommunicator` asks of its wire."""

    waiting_cpu = 0.0

    def __init__(self, world: "_World", rank: int) -> None:
        self._world = world
        self.rank = rank
        self.size = world.size
        self.inbox: dict[tuple[int, int], collections.deque] = collections.defaultdict(collections.deque)
        self.awaited: tuple[int, int] | None = None
        self.now = self.processor = self._since = 0.0
        self.messages = self.counted = 0

    def send(self, values: np.ndarray, to: int, channel: int) -> None:
        self._handle(1)
        other = self._world.wires[to]
        other.inbox[self.rank, channel].append((self.now, values.copy().view(np.uint8)))
        if other.awaited == (self.rank, channel):
            other.awaited = None
            self._world.ready.append(to)
        self.resume()

    def receive(self, source: int, channel: int) -> np.ndarray:
        self._handle(1)
        if not self.inbox[source, channel]:
            self.awaited = source, channel
            self._world.scheduler.switch()
        sent, data = self.inbox[source, channel].popleft()
        network = self._world.network
        self.now = max(self.now, sent + network.latency) + data.nbytes / network.bandwidth
        self.resume()
        return data

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Rabenseifner's all-reduce."""

        def added(terms: list[np.ndarray]) -> list[tuple[np.ndarray, float]]:
            total = functools.reduce(np.add, terms)
            steps = 2 * math.log2(self.size)
            return [(total.copy(), self._world.network.seconds(steps, 2 * total.nbytes)) for _ in terms]

        return self._together(values, added, calls=1)

    def exchange(self, values: np.ndarray, sizes: np.ndarray | None, into: object = None) -> Pieces:
        """Bruck's method for the sizes and for an all-gather; a step for each partner in an all-to-all."""
        network = self._world.network
        doublings = math.log2(self.size)
        announcing = network.seconds(doublings, doublings * self.size * 8)

        def gathered(all_values: list[np.ndarray]) -> list[tuple[Pieces, float]]:
            whole = np.concatenate(all_values)
            lengths = np.array([len(each) for each in all_values])
            seconds = announcing + network.seconds(doublings, whole.nbytes)
            return [(Pieces(whole.copy(), lengths), seconds) for _ in all_values]

        def exchanged(sent: list[Pieces]) -> list[tuple[Pieces, float]]:
            table = np.array([pieces.sizes for pieces in sent])
            partners = np.maximum(np.count_nonzero(table, axis=0), np.count_nonzero(table, axis=1))
            moved = np.maximum(table.sum(axis=0), table.sum(axis=1)) * values.itemsize
            return [
                (
                    Pieces(np.concatenate(column), table[:, to].copy()),
                    announcing + network.seconds(partners[to], moved[to]),
                )
                for to, column in enumerate(zip(*sent, strict=True))
            ]

        if sizes is None:
            return self._together(values, gathered, calls=2)
        return self._together(Pieces(values, sizes), exchanged, calls=2)

    def _together(
        self, given: Any, outcomes: Callable[[list[Any]], list[tuple[Any, float]]], calls: int
    ) -> Any:
        """The last rank to come works out what each gets, and how long after that."""
        self._handle(2 * calls)
        world = self._world
        world.given[self.rank] = given
        if len(world.given) == self.size:
            world.outcomes = dict(enumerate(outcomes([world.given.pop(rank) for rank in range(self.size)])))
            last = max(wire.now for wire in world.wires)
            for wire in world.wires:
                wire.now = last + world.outcomes[wire.rank][1]
            world.ready.extend(range(self.size))
        world.scheduler.switch()
        self.resume()
        return world.outcomes.pop(self.rank)[0]

    def flush(self, channel: int = 0) -> None:
        """A message leaves as it is sent."""

    advance = watch = flush

    def resume(self) -> None:
        self._since = time.thread_time()

    def reading(self) -> dict[str, float]:
        """`handled` are messages sent or received; `counted` are members of the pools that were counted."""
        self._handle(0)
        self.resume()
        return {
            "seconds": self.processor,
            "clock": self.now,
            "handled": self.messages,
            "counted": self.counted,
        }

    def _handle(self, messages: int) -> None:
        used = time.thread_time() - self._since
        self.processor += used
        self.messages += messages
        self.now += used + messages * self._world.network.per_message


class _World:
    def __init__(self, size: int, network: Links) -> None:
        self.size = size
        self.network = network
        self.scheduler = getcurrent()
        self.wires = [ReplayWire(self, rank) for rank in range(size)]
        self.ready = collections.deque(range(size))
        self.given: dict[int, Any] = {}
        self.outcomes: dict[int, tuple[Any, float]] = {}


class _TrimmedStore(CpuStore):
    """Hundreds of ranks' spare room would exhaust the address space."""

    def extend(self, numbers: range, stops: np.ndarray) -> Drawn:
        drawn = super().extend(numbers, stops)
        for slab in self.shards[0]:
            slab.buffer = slab.members.copy()
        return drawn


def replay(size: int, job: Callable[[Site, ReplayWire], Any], network: Links, threads: int = 1) -> list[Any]:
    """Each rank's value of a job about one graph and model. Only the buckets get more than one thread."""
    world = _World(size, network)
    values = {}
    samplers: list[CpuSampler] = []

    def shared_sampler(*arguments: Any, make: Any = CpuSampler.of) -> CpuSampler:
        if not samplers:
            samplers.append(make(*arguments))
        return samplers[0]

    def keeping_pool(counter: Any, run: Any, pool: Any, *rest: Any, start: Any = Counter.__init__) -> None:
        start(counter, run, pool, *rest)
        counter.pool = pool

    def noting_members(counter: Any, *arguments: Any, counts: Any = Counter._counts) -> Any:
        world.wires[counter._run.comm.rank].counted += counter.pool.members
        return counts(counter, *arguments)

    def on_bucket_threads(
        buckets: Buckets, batch: Any, groups: np.ndarray, clock: Any, insert: Any = Buckets._insert
    ) -> None:
        """The receiver is charged for the slowest of them, as if it waited."""
        times = []
        for first in range(turns := min(max(threads - 1, 1), len(groups))):
            started = time.thread_time()
            insert(buckets, batch, groups[first::turns].copy(), clock)
            times.append(time.thread_time() - started)
        world.wires[RECEIVER].now -= sum(times) - max(times)

    def run(wire: Any) -> None:
        wire.resume()
        values[wire.rank] = job(Site(MpiCommunicator(wire), Control(), 1, 2**40), wire)

    ranks = [greenlet(functools.partial(run, wire)) for wire in world.wires]
    with (
        mock.patch.object(CpuSampler, "of", shared_sampler),
        mock.patch("imnb._sampling.cpu.sampler.CpuStore", _TrimmedStore),
        mock.patch.object(Counter, "__init__", keeping_pool),
        mock.patch.object(Counter, "_counts", noting_members),
        mock.patch.object(Buckets, "_insert", on_bucket_threads),
        contextlib.ExitStack() as stack,
    ):
        gc.collect()
        gc.disable()  # or one rank would pay for sweeping all ranks' objects
        stack.callback(gc.enable)
        while world.ready:
            ranks[world.ready.popleft()].switch()
    if len(values) < size:
        raise RuntimeError("the ranks wait for each other")
    return [values[rank] for rank in range(size)]
