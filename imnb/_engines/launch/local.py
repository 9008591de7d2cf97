"""What a launcher of engines does, and the one for this machine."""

import os
import re
import subprocess
from pathlib import Path
from typing import Protocol

import psutil

from imnb._engines.launch.mpi_library import OPEN_MPI, counted, find_library, matching_mpiexec
from imnb._engines.launch.request import LEAST_MEMORY
from imnb._engines.launch.workspace import Workspace

# What an outer launcher left for the kernel itself, and would mislead the ranks of a new world.
_OUTER_WORLD = "PMI_|PMIX_(?!MCA_)|OMPI_COMM_WORLD_|PALS_(RANKID|LOCAL_)|IPP_|JPY_"
_OUTER_JOB = "SLURM_(JOB_?ID|NODELIST|STEP)|PBS_|LSB_|PE_HOSTFILE"

# Shared memory and loopback only. The user's own settings of these come first.
_ONE_HOST = {
    "UCX_TLS": "self,sm",
    "FI_PROVIDER": "shm",
    "I_MPI_FABRICS": "shm",
    "HYDRA_LAUNCHER": "fork",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "^tcp,openib,ofi,uct,usnic",
    "OMPI_MCA_oob_tcp_if_include": "127.0.0.0/8",
}


class Launcher(Protocol):
    """`place` completes "4 engines …". `folder` holds the workspace, or is None for a temporary one."""

    place: str
    folder: Path | None
    one_host: bool

    def start(self, workspace: Workspace, engine: list[str]) -> None:
        """Have `engine` run as every rank, with its output in the log named "engines"."""

    def queued(self) -> str | None:
        """What the engines are waiting for, until they are given resources."""

    def ended(self) -> str | None:
        """How the launch ended, once it has."""


class Local:
    place = "on this machine"
    one_host = True
    folder: Path | None = None

    def __init__(self, count: int, mpiexec: str | None) -> None:
        # They start all at once, so too many would bring the machine down before any could fail.
        if count > (most := psutil.virtual_memory().total // LEAST_MEMORY):
            raise MemoryError(
                f"{count:,} engines cannot start on this machine, whose memory holds {most:,} at most. "
                'Ask for no more than it has cores, or start them with a launcher such as "slurm".'
            )
        self._count = count
        self._mpiexec = mpiexec
        self._process: subprocess.Popen[bytes]

    def start(self, workspace: Workspace, engine: list[str]) -> None:
        command, family = matching_mpiexec(find_library(), self._mpiexec, one_host=True)
        if family == OPEN_MPI:
            command[1:1] = ["--oversubscribe", "--bind-to", "none"]
        environment = _ONE_HOST | inherited_environment(_OUTER_JOB)
        self._process = workspace.spawn("engines", [*counted(command, self._count), *engine], environment)

    def queued(self) -> str | None:
        return None

    def ended(self) -> str | None:
        status = self._process.poll()
        return None if status is None else f"mpiexec ended with status {status}"


def inherited_environment(*dropped: str) -> dict[str, str]:
    """This process's environment for its children, less the variables that start with a `dropped` pattern."""
    unwanted = re.compile("|".join([_OUTER_WORLD, *dropped]))
    return {name: value for name, value in os.environ.items() if not unwanted.match(name)}
