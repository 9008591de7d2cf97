"""Launchers for engines that may be on other hosts: in a batch job of their own, or on resources at hand."""

import json
import os
import re
import shlex
import subprocess
import time
from pathlib import Path
from typing import Any

from imnb._engines.launch.local import Launcher, Local, inherited_environment
from imnb._engines.launch.mpi_library import counted, find_library
from imnb._engines.launch.request import ENGINES_GO_HERE, Request
from imnb._engines.launch.schedulers import SCHEDULERS, Scheduler, slurm_cores
from imnb._engines.launch.words import split_words
from imnb._engines.launch.workspace import Workspace
from imnb._runtime.errors import EngineError

_OWN_JOB = ("walltime", "queue", "account", "qos", "template")
_SHAPE = ("nodes", "memory", "options")

# What describes the kernel's own step of an allocation, and would be taken as a request for the next step.
_OUTER_STEP = ("SLURM_CPU_BIND", "SLURM_CPUS_PER_TASK", "SLURM_TRES_PER_TASK", "SLURM_NTASKS", "SLURM_NPROCS")
# A user's defaults for listing and cancelling jobs, which could hide this one.
_JOB_FILTERS = "SQUEUE_|SCANCEL_|LSB_BJOBS_"
_SHELL_HEADER = re.compile(r"(#!.*\b(ba|da|k|z)?sh\b.*\n|(?!#!))([ \t]*(#.*)?\n)*")  # up to the first command
_SUBMIT_LIMIT = 120.0  # seconds
_LONGEST_PAUSE = 15.0  # seconds between questions to a scheduler that all of a site's users share


def launcher_for(request: Request) -> Launcher:
    if request.launcher == "local":
        elsewhere = (*_OWN_JOB, *_SHAPE, "cores", "setup", "address", "folder")
        request.refuse(elsewhere, 'with local engines. Name a launcher, such as "slurm"')
        return Local(request.n, request.mpiexec)
    if request.launcher == "mpiexec":
        request.refuse(
            (*_OWN_JOB, *_SHAPE, "cores"), "without a scheduler. Put the launcher's own flags in `mpiexec`"
        )
        return AtHand(request, "under mpiexec")
    scheduler = SCHEDULERS[request.launcher]
    request.refuse(
        scheduler.unsupported, f"with {scheduler.name}. Pass the scheduler's own flag in `options`"
    )
    if request.template:
        request.refuse(("setup",), "with a template. Put the lines in the template")
    if scheduler.inside in os.environ and not request.given(_OWN_JOB):
        if request.launcher != "slurm" or request.mpiexec:
            request.refuse(_SHAPE, "inside this allocation. Give `walltime` to ask for a separate job")
        return AtHand(request, f"in this {scheduler.name} allocation")
    return Batch(request, scheduler)


class _Scripted:
    one_host = False

    def __init__(self, request: Request, place: str) -> None:
        self._request = request
        self.place = place
        self.folder: Path | None = request.folder or Path("~/.cache/imnb").expanduser()

    def _write_script(self, workspace: Workspace, engine: list[str], shape: tuple[str, ...]) -> Path:
        """The job's script. It marks its start and its end with files, which cost the scheduler nothing.

        `shape` names the keywords that the command which starts the ranks must honour.
        """
        request = self._request
        self._folder = workspace.folder
        if not request.given(("setup", "template", "mpiexec")):
            find_library()  # fail now rather than after the queue
        wanted = {name: getattr(request, name) for name in ("launcher", "n", "cores", *shape)}
        wanted |= {"cores": slurm_cores(request)} if request.launcher == "slurm" else {}
        asking = workspace.python("imnb._engines.launch.rank_command", json.dumps(wanted))
        starter = f"$({shlex.join(asking)})"
        if request.mpiexec:
            starter = shlex.quote(shlex.join(counted(split_words(request.mpiexec), request.n)))
        lines = [
            f"cd {shlex.quote(str(workspace.folder))} || exit",
            "exec >>engines.log 2>&1",
            "trap 'echo $? >status && mv status ended' EXIT",
            "trap 'exit 143' TERM",
            ": >started",
            f"starter={starter} || exit",
            f'eval "$starter" {shlex.quote(shlex.join(engine))}',
        ]
        engines = workspace.folder / "engines.sh"
        script = workspace.folder / "job.sh"
        engines.write_text("\n".join([*lines, ""]))
        # `module` is defined only in a login shell.
        usual = f"#!/bin/bash -l\n{request.setup}\n" if request.setup else "#!/bin/sh\n"
        text = request.template or f"{usual}exec {ENGINES_GO_HERE}\n"
        script.write_text(text.replace(ENGINES_GO_HERE, shlex.join(["/bin/sh", str(engines)])))
        script.chmod(0o700)
        return script


class AtHand(_Scripted):
    def start(self, workspace: Workspace, engine: list[str]) -> None:
        script = self._write_script(workspace, engine, _SHAPE)
        dropped = (*_OUTER_STEP, "SLURM_MEM_PER_") if self._request.memory else _OUTER_STEP
        shell = ["bash", "-l"] if self._request.setup else ["sh"]  # the folder may forbid executing its files
        self._process = workspace.spawn("engines", [*shell, str(script)], inherited_environment(*dropped))

    def queued(self) -> str | None:
        return None

    def ended(self) -> str | None:
        status = self._process.poll()
        return None if status is None else f"their launcher ended with status {status}"


class Batch(_Scripted):
    def __init__(self, request: Request, scheduler: Scheduler) -> None:
        super().__init__(request, f"on {scheduler.name}")
        self._scheduler = scheduler

    def start(self, workspace: Workspace, engine: list[str]) -> None:
        scheduler = self._scheduler
        log = workspace.log("job")
        script = self._write_script(workspace, engine, ())
        if scheduler.late_log:
            script.write_text(_logging_to(log, script.read_text()))
            log = Path(os.devnull)
        command = [scheduler.submit, *scheduler.submission(self._request, script, log)]
        # Variables can choose the cluster, so asking about the job and deleting it get the very same ones.
        outer_job = [scheduler.job_variables] if scheduler.inside in os.environ else []
        self._environment = inherited_environment(_JOB_FILTERS, *outer_job)
        try:
            said = self._run(command, _SUBMIT_LIMIT, input=script.read_text(), cwd=workspace.folder)
        except FileNotFoundError:
            raise EngineError(
                f"There is no {command[0]} on the PATH. Is {scheduler.name} used here?"
            ) from None
        except subprocess.TimeoutExpired:
            raise EngineError(f"{command[0]} gave no answer in {_SUBMIT_LIMIT:g} s.") from None
        found = re.search(scheduler.job_id, said.stdout)
        if said.returncode or not found:
            raise EngineError(f"{scheduler.name} refused the job: {(said.stderr + said.stdout).strip()}")
        route = scheduler.route(self._request, said.stdout)
        self._job = found[1]
        self._question = [scheduler.status[0], *route, *scheduler.status[1:], self._job]
        workspace.entrust(commands=[([scheduler.delete, *route, self._job], self._environment)])
        self.place = f"in {scheduler.name} job {self._job}"
        self._submitted = self._next_question = time.monotonic()
        self._state: str | None = ""

    def queued(self) -> str | None:
        if (self._folder / "started").exists():
            return None
        if time.monotonic() >= self._next_question:
            self._ask()
        reason = (
            f" ({self._state})" if self._state and self._state != "None" and "\n" not in self._state else ""
        )
        return f"waiting in the queue as {self._scheduler.name} job {self._job}{reason}"

    def ended(self) -> str | None:
        job = f"{self._scheduler.name} job {self._job}"
        if (self._folder / "ended").exists():
            return f"{job} ended, by a failure, its time limit or being cancelled"
        return f"{job} left the queue without starting them" if self._state is None else None

    def _ask(self) -> None:
        try:
            said = self._run(self._question, 5)
        except (OSError, subprocess.TimeoutExpired):
            pass  # a busy scheduler says nothing about the job
        else:
            state = re.sub(r"(?m)^CLUSTER: .*", "", said.stdout).strip()  # squeue's heading for `--clusters`
            words = state + said.stderr.strip() or ("no answer" if said.returncode else "")
            self._state = None if re.search(self._scheduler.gone, words) else state
        now = time.monotonic()
        self._next_question = now + min(1 + (now - self._submitted) / 5, _LONGEST_PAUSE)

    def _run(self, command: list[str], limit: float, **how: Any) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command, env=self._environment, capture_output=True, text=True, timeout=limit, check=False, **how
        )


def _logging_to(log: Path, script: str) -> str:
    """The script, made to write its own log from its first command on, if it is in a Bourne shell."""
    if not (header := _SHELL_HEADER.match(script)):
        return script
    return f"{header[0]}exec >>{shlex.quote(str(log))} 2>&1\n{script[header.end() :]}"
