"""A program that mpiexec or srun started on many ranks, of which rank 0 alone should read, print and write.

    world = launched_world()
    if world is None:
        status = main(engines=None)
    else:
        status = on_rank_zero(world, lambda: main(engines=Followers(world)))

While rank 0 is inside `on_rank_zero`, the other ranks serve the jobs that it runs with
`engines=Followers(world)`. They get the graph by broadcast, one copy a host. Every rank then gets the
function's value or raises its error, so a function that prints its own errors and returns a status is best.
"""

import contextlib
import os
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import psutil

from imnb._engines.launch.mpi_library import INSTALL_MPI, launched_size, least_size
from imnb._engines.rank import graph_cache, messages
from imnb._engines.rank.messages import Failure
from imnb._graph.network import Network
from imnb._runtime.control import Control
from imnb._runtime.errors import EngineError

Value = TypeVar("Value")

_LAUNCHERS = ("mpiexec", "mpirun", "orte", "prte", "hydra_")  # how their processes' names start
_TAG = 7301
_NAP = 2e-3  # seconds; rank 0 may be reading a large file, and should have the cores


@dataclass(frozen=True)
class Followers:
    """A value for `engines` on rank 0, inside `on_rank_zero`: all the ranks of `world`."""

    world: Any

    def run(self, job: messages.Job, network: Network | None, arguments: tuple, control: Control) -> Any:
        from imnb._engines.rank.job import take_part_or_abort

        order = messages.pack_order(job, network, arguments)
        _tell(self.world, None)
        return take_part_or_abort(self.world, control, order, network).result()


def launched_world() -> Any:
    """mpi4py's world if a launcher started this process as one of several ranks, else None."""
    if launched_size(os.environ) == 1 or _typed_in_srun_shell():
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise EngineError(
            f"mpi4py could not load MPI ({str(error).splitlines()[0]}). {INSTALL_MPI}"
        ) from None
    if MPI.COMM_WORLD.Get_size() > 1:
        return MPI.COMM_WORLD
    if (size := least_size(os.environ)) > 1:
        raise EngineError(
            f"The launcher started {size} processes, but each is an MPI world of its own. Use the mpiexec of "
            "mpi4py's own MPI library, which `imnb doctor` shows. With srun, add --mpi=pmi2 for MPICH or "
            "--mpi=pmix for Open MPI."
        )
    return None


def _typed_in_srun_shell() -> bool:
    """The shell of `srun -n 4 --pty bash` has the variables of one rank in four, but runs commands alone."""
    if "SLURM_PTY_PORT" not in os.environ:
        return False
    with contextlib.suppress(KeyError, ValueError, OSError, psutil.Error):
        if any(parent.name().startswith(_LAUNCHERS) for parent in psutil.Process().parents()):
            return False
        # A task that srun starts from that shell has no terminal, or is in the same process group as this.
        task = psutil.Process(int(os.environ["SLURM_TASK_PID"]))
        return task.terminal() is not None and os.getpgid(task.pid) != os.getpgrp()
    return True


def on_rank_zero(world: Any, function: Callable[[], Value]) -> Value:
    """Call `function` on rank 0 alone, and give every rank its value or its error."""
    from imnb._engines.rank.stopping import termination_as_interrupt

    try:
        with termination_as_interrupt():
            return _serve(world) if world.Get_rank() else _lead(world, function)
    finally:
        graph_cache.forget(*graph_cache.kept_tokens())


def _lead(world: Any, function: Callable[[], Value]) -> Value:
    try:
        value = function()
        ending = pickle.dumps((value, None))
    except BaseException as error:
        exiting = isinstance(error, SystemExit)
        _tell(world, pickle.dumps((None, error if exiting else Failure.of(error, 0))))
        raise
    _tell(world, ending)
    return value


def _serve(world: Any) -> Any:
    from imnb._engines.rank.job import take_part_or_abort
    from imnb._engines.rank.stopping import deferred_interrupt

    while True:
        control = Control()
        # This stops the present or the next job, and rank 0 says what follows.
        with deferred_interrupt(control):
            while not world.iprobe(0, _TAG):
                time.sleep(_NAP)
            ending = world.recv(source=0, tag=_TAG)
            if ending is None:
                take_part_or_abort(world, control)
                continue
        value, failure = pickle.loads(ending)
        if failure:
            raise failure.error() if isinstance(failure, Failure) else failure
        return value


def _tell(world: Any, ending: bytes | None) -> None:
    """Send the other ranks how the function ended, or None for another job."""
    for rank in range(1, world.Get_size()):
        world.send(ending, rank, _TAG)
