"""The public handle on a set of engines."""

import contextlib
import difflib
import inspect
import os
import socket
import sys
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import partial, wraps
from typing import Any, ParamSpec, Self, TypeVar

from imnb_adapters.errors import suggestion

from imnb._engines.client.attached import Attachment, whereabouts
from imnb._engines.client.cluster import Cluster
from imnb._engines.client.connection import Connection
from imnb._engines.client.pending_job import TICK
from imnb._engines.launch.batch import launcher_for
from imnb._engines.launch.local import Local
from imnb._engines.launch.request import Request, checked, seconds
from imnb._runtime.control import Control, Progress
from imnb._runtime.errors import EngineError
from imnb._settings.checks import progress_target

_START_TIMEOUT = 600.0
_ATTACH_TIMEOUT = 30.0
_NOT_REQUESTED = ("self", "timeout", "progress")
_RUN_OPTIONS = ("threads", "device", "selector", "parts")

Opener = Callable[[Control], Cluster | Attachment]
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def _suggesting(method: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Answer a misspelt keyword as `maximize` does, and keep the method's own signature."""
    _, *known = inspect.signature(method).parameters

    @wraps(method)
    def checking(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        for name in keywords:
            if name in known:
                continue
            advice = suggestion(name, known, or_all=True).lstrip()
            if meant := difflib.get_close_matches(name, _RUN_OPTIONS, cutoff=0.8):
                advice = f"Did you mean {meant[0]!r}? That is an option of each run: give it to `maximize`."
            raise ValueError(f"Engines has no option {name!r}. {advice}")
        return method(*arguments, **keywords)

    return checking


class Engines:
    """MPI engines to pass as `engines=`. They start at once, and run until `stop()` or the end of a `with`.

    They also stop when this process ends, however it ends. If one dies, the next run starts all again.

    Args:
        n: How many engines. Each is one MPI rank, with threads on its share of the cores.
        launcher: "local", "slurm", "pbs", "sge", "lsf", "htcondor", or "mpiexec" for hosts without a
            scheduler. Inside a scheduler's allocation the engines use it, unless `walltime`, `queue`,
            `account`, `qos` or `template` asks for a job of their own.
        nodes: How many hosts to spread the engines over.
        cores: Cores for each engine.
        memory: Memory for each engine, as bytes or text such as "8GB".
        walltime: The batch job's time limit, as minutes or "HH:MM:SS".
        queue: The queue or partition.
        account: The account or project to charge.
        qos: Slurm's quality of service.
        options: More of the scheduler's own options, such as `["--constraint=ib"]`.
        setup: Shell lines to run before the engines, such as "module load openmpi".
        template: A whole batch script in place of imnb's, with `{engines}` where the engines start.
        mpiexec: The command that starts the ranks, with `{n}` for their number unless `-n` can follow it. By
            default it is srun under Slurm, and elsewhere the mpiexec of the MPI library that mpi4py loads.
        address: This host's IP address as the engines see it. By default the controller of batch engines
            listens on every interface, and they find it by this host's name.
        folder: Where a batch job's files go. The engines' hosts must see it. The default is ~/.cache/imnb.
        timeout: Seconds to wait in the queue before the request is withdrawn.
        progress: Whether to print what the start is waiting for, or a callback that is told.

    Raises:
        ValueError: A bad value, or a keyword that the launcher cannot honour.
        EngineError: The engines did not start, in which case nothing is left running.
    """

    @_suggesting
    def __init__(
        self,
        n: int,
        launcher: str = "local",
        *,
        nodes: int | None = None,
        cores: int | None = None,
        memory: int | str | None = None,
        walltime: float | str | None = None,
        queue: str | None = None,
        account: str | None = None,
        qos: str | None = None,
        options: Sequence[str] | str | None = None,
        setup: str | None = None,
        template: str | None = None,
        mpiexec: str | None = None,
        address: str | None = None,
        folder: str | os.PathLike[str] | None = None,
        timeout: float = _START_TIMEOUT,
        progress: bool | Callable[[Progress], object] = True,
    ) -> None:
        keywords = {name: value for name, value in locals().items() if name not in _NOT_REQUESTED}
        request = checked(keywords)
        opener = partial(Cluster, request, launcher_for(request), seconds("timeout", timeout))
        self._open(opener, _start_control(progress_target("progress", progress)))

    @classmethod
    @_suggesting
    def attach(
        cls,
        source: Any = None,
        *,
        profile: str | None = None,
        cluster_id: str | None = None,
        timeout: float = _ATTACH_TIMEOUT,
    ) -> Self:
        """Use engines that are already running as one MPI world. `stop()` leaves them running.

        Args:
            source: An ipyparallel `Client`, or the path of a controller's `ipcontroller-client.json`.
                Without it, the engines are those of `ipcluster start`.
            profile: The IPython profile that `ipcluster` was given.
            cluster_id: The cluster id that `ipcluster` was given.
            timeout: Seconds to wait for the engines to register.
        """
        client, where = whereabouts(source, profile, cluster_id)
        opener = partial(Attachment, client, where, seconds("timeout", timeout))
        return cls.__new__(cls)._open(opener, Control())

    @property
    def n(self) -> int:
        """How many engines there are."""
        return len(self._members)

    @property
    def hosts(self) -> list[str]:
        """The host of each rank."""
        return [member.host for member in self._members]

    @property
    def pids(self) -> list[int]:
        """The process ids of the engines on this host, by rank. There are none after `stop()`."""
        here = None if self._stopped else socket.gethostname()
        return [member.pid for member in self._members if member.host == here]

    def stop(self) -> None:
        """End the engines and their batch job, or let go of attached ones. A run in progress fails."""
        self._stopped = True
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        hosts = len(set(self.hosts))
        spread = f", over {hosts} hosts" if hosts > 1 else ""
        state = "stopped" if self._stopped else "lost" if self._connection.trouble() else "running"
        return f"<{self.n} engine{'s' * (self.n != 1)} {self._place}{spread}: {state}>"

    @classmethod
    def _local(cls, n: int, control: Control) -> Self:
        return cls.__new__(cls)._open(partial(Cluster, Request(n), Local(n, None), _START_TIMEOUT), control)

    @classmethod
    def _of_client(cls, client: Any, control: Control) -> Self:
        return cls.__new__(cls)._open(partial(Attachment, client, {}, _ATTACH_TIMEOUT), control)

    def _open(self, opener: Opener, control: Control) -> Self:
        self._opener = opener
        self._lock = threading.Lock()
        self._stopped = False
        self._connect(control)
        return self

    def _connect(self, control: Control) -> None:
        held = self._opener(control)
        self._connection = held.connection
        self._members = held.connection.members
        self._place = held.place
        self._release = weakref.finalize(self, _close, held, os.getpid())

    def _ready(self, control: Control) -> Connection:
        """The connection for the next run, to new engines if the last were lost."""
        with holding(self._lock, control):
            if not self._stopped and self._connection.trouble():
                self._release()
                self._connect(control)
            if self._stopped:
                self._release()
                raise EngineError("These engines were stopped. Start new ones with `imnb.Engines`.")
            return self._connection


def _start_control(progress: bool | Callable[[Progress], object]) -> Control:
    said = ""

    def say(news: Progress) -> None:
        nonlocal said
        if news.phase != said:
            said = news.phase
            print(f"imnb: {said}", file=sys.stderr, flush=True)

    return Control(say if progress is True else progress or None)


def _close(held: Cluster | Attachment, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must leave its parent's engines alone
        held.close()


@contextlib.contextmanager
def holding(lock: Any, control: Control) -> Iterator[None]:
    """Hold a lock, staying open to cancellation while waiting for it."""
    while not lock.acquire(timeout=TICK):
        control.check()
    try:
        yield
    finally:
        lock.release()
