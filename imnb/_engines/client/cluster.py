"""A controller and engines that imnb starts, watches and stops."""

import contextlib
import json
import math
import os
import socket
import time
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

import psutil

from imnb._engines.client.attached import LEASE, connect
from imnb._engines.client.connection import Connection
from imnb._engines.client.handshake import introduce
from imnb._engines.launch.local import Launcher, inherited_environment
from imnb._engines.launch.request import Request
from imnb._engines.launch.watchdog import alive
from imnb._engines.launch.workspace import Workspace
from imnb._engines.rank import ipengine
from imnb._runtime.ahead.start import ON_ENGINES, compile_ahead
from imnb._runtime.control import Control
from imnb._runtime.errors import EngineError
from imnb._runtime.resources import ENGINE_CORES, ENGINE_MEBIBYTES

STARTING = "starting engines"

_HEARTBEAT = 0.5  # seconds; an engine counts as registered at its first beat
_SILENCE = 30.0  # seconds after which the controller gives up an engine, and an engine its controller
_START_LIMIT = 120.0  # seconds for engines that have their resources to register, and then to answer


class Cluster:
    def __init__(self, request: Request, launcher: Launcher, timeout: float, control: Control) -> None:
        self._count = request.n
        self._launcher = launcher
        self._timeout = timeout
        self._control = control
        self._start_limit = min(timeout, _START_LIMIT + request.n)
        self._ranks: dict[int, psutil.Process] = {}
        control.report(STARTING, 0, request.n)
        if launcher.one_host:  # another host may have another processor, and other kernels
            compile_ahead(ON_ENGINES)
        with contextlib.ExitStack() as cleanup:
            self._workspace = cleanup.enter_context(contextlib.closing(Workspace(launcher.folder)))
            self._start_controller(request.address)
            information = self._await_controller()
            launcher.start(self._workspace, self._engine_command(request))
            client = connect(information, ipython_dir=str(self._workspace.folder))
            cleanup.callback(client.close, linger=0)
            self._await_queue()
            self._await_engines(client)
            members = introduce(client, self._start_limit, self._check_start, new=True)
            _check_placement(request, [member.host for member in members])
            client[:].apply_async(ipengine.unname_shared_memory).wait(_SILENCE)
            if launcher.one_host:
                self._watch({member.rank: member.pid for member in members})
            self.connection = Connection(
                client, members, math.inf if launcher.one_host else LEASE, self._trouble
            )
            cleanup.callback(self.connection.close)
            self.place = launcher.place
            self.close = cleanup.pop_all().close

    def _start_controller(self, address: str | None) -> None:
        import zmq

        listening = ["--ip=127.0.0.1", "--location=127.0.0.1"]
        if not self._launcher.one_host:
            listening = [f"--ip={address or '0.0.0.0'}", f"--location={address or socket.gethostname()}"]
        command = [
            *self._python("imnb._engines.launch.controller", IMNB_PARENT=str(os.getpid())),
            *listening,
            "--nodb",
            "--usethreads",
            "--scheme=none",
            "--IPController.broadcast_scheduler_depth=0",
            f"--IPController.enable_curve={zmq.has('curve')}",
            f"--IPController.registration_timeout={_START_LIMIT:.0f}",
            f"--HeartMonitor.period={_HEARTBEAT * 1000:.0f}",
            f"--HeartMonitor.max_heartmonitor_misses={_SILENCE / _HEARTBEAT:.0f}",
        ]
        self._controller = self._workspace.spawn("controller", command, inherited_environment())

    def _engine_command(self, request: Request) -> list[str]:
        # Outside Slurm, nothing else may tell an engine that it was given only a part of its host.
        granted = {ENGINE_CORES: request.cores, ENGINE_MEBIBYTES: request.memory}
        return [
            *self._python(
                "ipyparallel.engine", **{name: str(value or "") for name, value in granted.items()}
            ),
            "--mpi",
            f"--timeout={_SILENCE}",
            "--IPEngine.enable_nanny=False",
            f"--IPEngine.max_heartbeat_misses={_SILENCE / (_HEARTBEAT + 0.5):.0f}",
            # ipyparallel's own handler waits for the running job, and then for every rank to finalize MPI.
            "--IPEngine.startup_command=import signal; signal.signal(signal.SIGTERM, signal.SIG_DFL)",
        ]

    def _python(self, module: str, **variables: str) -> list[str]:
        arguments = f"--profile-dir={self._workspace.folder}", "--log-level=ERROR"
        return self._workspace.python(module, *arguments, **variables)

    def _await_controller(self) -> dict[str, Any]:
        def read(role: str) -> dict[str, Any] | None:
            with contextlib.suppress(OSError, ValueError):
                return json.loads((self._workspace.folder / f"security/ipcontroller-{role}.json").read_text())
            return None

        if not self._wait(lambda: read("engine"), _START_LIMIT, self._controller_trouble):
            raise EngineError(f"The controller did not start.{self._workspace.last_words('controller')}")
        return read("client") or {}

    def _await_queue(self) -> None:
        def running() -> bool:
            if reason := self._launcher.queued():
                self._control.report(reason)
            return not reason

        if not self._wait(running, self._timeout, self._trouble):
            raise EngineError(
                f"Still {self._launcher.queued() or 'waiting'} after {self._timeout:g} s, so the request was "
                "withdrawn. Ask for fewer resources or another queue, or give a longer `timeout`."
            )

    def _await_engines(self, client: Any) -> None:
        def registered() -> bool:
            self._control.report(STARTING, len(client.ids), self._count)
            return len(client.ids) >= self._count

        limit = self._start_limit
        if not self._wait(registered, limit, self._trouble):
            cure = (
                "" if self._launcher.one_host else " They must see `folder` and reach this host at `address`."
            )
            raise EngineError(
                f"Only {len(client.ids)} of {self._count} engines registered within {limit:g} s.{cure} "
                f"Check the set-up with `imnb doctor`, or give a longer `timeout`.{self._last_words()}"
            )

    def _wait(self, ready: Callable[[], object], limit: float, trouble: Callable[[], str | None]) -> bool:
        deadline = time.monotonic() + limit
        while not ready():
            self._check_start(trouble)
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
        return True

    def _check_start(self, trouble: Callable[[], str | None] | None = None) -> None:
        self._control.check()
        if problem := (trouble or self._trouble)():
            raise EngineError(f"The engines could not be started; `imnb doctor` checks the set-up. {problem}")

    def _watch(self, pids: dict[int, int]) -> None:
        for rank, pid in pids.items():
            with contextlib.suppress(psutil.Error):  # a launcher of the user's may hide them in a container
                process = psutil.Process(pid)
                if psutil.Process() in process.parents():
                    self._ranks[rank] = process
        self._workspace.entrust(ranks=[process.pid for process in self._ranks.values()])

    def _last_words(self) -> str:
        return self._workspace.last_words("job", "engines")

    def _controller_trouble(self) -> str | None:
        if self._controller.poll() is None:
            return None
        return f"The engines' controller has ended.{self._workspace.last_words('controller')}"

    def _trouble(self) -> str | None:
        dead = [rank for rank, process in self._ranks.items() if not alive(process)]
        if dead:
            ranks = f"rank {dead[0]}" if len(dead) == 1 else f"ranks {', '.join(map(str, dead))}"
            return (
                f"The engines were lost: the process of {ranks} ended, perhaps killed for lack of memory. "
                f"The next run starts them again.{self._last_words()}"
            )
        if ending := self._launcher.ended():
            return f"The engines are gone: {ending}.{self._last_words()}"
        return self._controller_trouble()


def _check_placement(request: Request, hosts: list[str]) -> None:
    counts = Counter(hosts)
    if request.nodes and set(counts.values()) != {request.per_node}:
        found = ", ".join(f"{count} on {host}" for host, count in counts.items())
        warnings.warn(
            f"nodes={request.nodes} asks for {request.per_node} of the engines on each host, but there are "
            f"{found}. They work, but may share cores and memory. Check `options`, `template` and `mpiexec`, "
            "which can override the placement.",
            stacklevel=1,
        )
