"""One job on the ranks of a communicator. Rank 0 brings the order and the others learn it from rank 0.

So ranks cannot disagree about which job is next, even if several callers queue at once. However the job ends,
the ranks close it together and leave no message, request or communicator behind.
"""

import pickle
import socket
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from imnb._engines.mpi.communicator import MpiCommunicator, pickled
from imnb._engines.mpi.wire import CLOSING, Collectives, Wire
from imnb._engines.rank import graph_cache
from imnb._engines.rank.messages import Failure, root_cause
from imnb._engines.rank.shared_memory import Address, Shape
from imnb._engines.rank.stopping import RankControl, deferred_interrupt
from imnb._graph.network import Network
from imnb._jobs.accounts import spent_before, with_spent
from imnb._runtime.control import Control
from imnb._runtime.jit import announcing_compilation
from imnb._runtime.resources import allowed_cpus, core_share, usable_cores, usable_memory
from imnb._runtime.site import Site


class Ending(NamedTuple):
    """What the job returned on this rank, or the failure that all ranks agree on."""

    value: Any
    failure: Failure | None

    def result(self) -> Any:
        if self.failure:
            raise self.failure.error()
        return self.value


def take_part(
    world: Any,
    caller: Control,
    order: bytes = b"",
    source: Network | Address | None = None,
    lifeline: Callable[[], object] = lambda: None,
    all_are_callers: bool = False,
) -> Ending:
    """Every rank calls this once a job.

    Args:
        order: On rank 0, what `messages.pack_order` gave.
        source: On rank 0, where the network is if the ranks do not keep it.
        lifeline: Called in every wait. It raises if a rank is known to be dead, which no closing can mend.
        all_are_callers: Whether a job that fails leaves every rank's `caller` with what rank 0 delivered.
    """
    with deferred_interrupt(caller) as interrupted:
        wire = Wire(world, lifeline)
        control = RankControl(wire, caller)
        value = failure = None
        try:
            wire.watch = _both(lifeline, control.check)
            value = _work(wire, control, order, source)
        except BaseException as error:
            cause = with_spent(KeyboardInterrupt(), spent_before(error)) if interrupted.is_set() else error
            failure = Failure.of(cause, wire.rank)
            control.tell_others()
        wire.watch = _both(lifeline, control.pass_on)
        failure, expected, furthest, parts = _agree(
            wire, failure, control.delivered if all_are_callers else []
        )
        wire.watch = lifeline  # the counts are final, so no stop may be sent from here on
        wire.settle(expected, furthest)
        for part in parts:
            caller.deliver(part)
    if interrupted.is_set() and not failure:
        failure = Failure.of(KeyboardInterrupt(), wire.rank)
    return Ending(value, failure)


def take_part_or_abort(world: Any, caller: Control, *job: Any, **how: Any) -> Ending:
    """For ranks without a lifeline, which would wait for ever for one that cannot close the job."""
    try:
        return take_part(world, caller, *job, **how)
    except Exception as error:
        cure = " Give each rank more memory, or lower max_memory." * isinstance(error, MemoryError)
        print(
            f"imnb: rank {world.Get_rank()} ends all ranks after {error!r}.{cure}",
            file=sys.stderr,
            flush=True,
        )
        world.Abort(1)
        raise


def _both(first: Callable[[], object], second: Callable[[], object]) -> Callable[[], object]:
    return lambda: (first(), second())


def _work(wire: Wire, control: Control, order: bytes, source: Network | Address | None) -> Any:
    comm = MpiCommunicator(wire)
    hosts, cpus = zip(*comm.gather_all_objects((socket.gethostname(), allowed_cpus())), strict=True)
    neighbours = [rank for rank, host in enumerate(hosts) if host == hosts[comm.rank]]
    host_cpus = [cpus[rank] for rank in neighbours]
    wire.crowded = core_share(host_cpus) < 1
    shape: Shape | None
    job, shape, arguments = pickle.loads(comm.broadcast_object(order))
    network = shape and graph_cache.obtain(comm, shape, source, hosts)
    memory = usable_memory(len(neighbours))
    site = Site(MpiCommunicator(wire), control, usable_cores(host_cpus), memory, neighbours.index(comm.rank))
    with announcing_compilation(control.report):
        return job(network, site, *arguments)


def _agree(
    wire: Wire, failure: Failure | None, delivered: list[object]
) -> tuple[Failure | None, list[tuple[int, int]], Collectives, list[object]]:
    """Rank 0 hears how each rank ended and what it sent, and tells each what `Wire.settle` needs.

    If the job failed, the other ranks also get what rank 0 `delivered`.
    """
    if wire.rank:
        wire.send(pickled((failure, wire.sent, wire.collectives)), 0, CLOSING)
        return pickle.loads(wire.receive(0, CLOSING).data)
    reports = [pickle.loads(wire.receive(rank, CLOSING).data) for rank in range(1, wire.size)]
    failures, sent, collectives = zip((failure, wire.sent, wire.collectives), *reports, strict=True)
    failure = root_cause(failures)
    furthest = max(collectives)
    arriving: list[list[tuple[int, int]]] = [[] for _ in sent]
    for source, counts in enumerate(sent):
        for target, count in counts.items():
            arriving[target].append((source, count))
    for rank in range(1, wire.size):
        wire.send(pickled((failure, arriving[rank], furthest, delivered if failure else [])), rank, CLOSING)
    return failure, arriving[0], furthest, []
