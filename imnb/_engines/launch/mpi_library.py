"""Which MPI library mpi4py loads, and the launcher that belongs to it. This process never loads it."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from imnb._engines.launch.words import split_words
from imnb._runtime.errors import EngineError

INSTALL_MPI = (
    "Engines need an MPI library. Install one with `pip install mpich`, or on a cluster load the "
    "site's own (such as `module load openmpi`) before starting Python."
)
OPEN_MPI = "Open MPI"

# SLURM_NTASKS is not among them: a batch script has it too, and is one process.
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANK_VARIABLES = ("PALS_RANKID", "PMIX_RANK")
LAUNCH_VARIABLES = (*_SIZE_VARIABLES, *_RANK_VARIABLES, "PALS_LOCAL_SIZE")

_PROBE = """
import sys
sys.path[:] = sys.argv[1:]
import json, os, re, mpi4py, psutil
mpi4py.rc.initialize = False
from mpi4py import MPI
vendor, version = MPI.get_vendor()
maps = getattr(psutil.Process(), "memory_maps", list)()
paths = [each.path for each in maps if re.match(r"(lib|i|ms)mpi(ch|_abi)?[.]", os.path.basename(each.path))]
print(json.dumps([vendor, ".".join(map(str, version)), paths[0] if paths else ""]))
"""


class Library(NamedTuple):
    vendor: str
    version: str
    path: str

    @property
    def from_wheel(self) -> bool:
        return bool(self.path) and Path(self.path).is_relative_to(Path(sys.prefix, "lib").resolve())


def launched_size(environment: Mapping[str, str]) -> int | None:
    """How many ranks a process's launcher started, or None if it does not say, as Cray's PALS does not."""
    sizes = (environment.get(name, "") for name in _SIZE_VARIABLES)
    unsaid = None if any(name in environment for name in _RANK_VARIABLES) else 1
    return next((int(size) for size in sizes if size.isdecimal()), unsaid)


def least_size(environment: Mapping[str, str]) -> int:
    """`launched_size`, or else as many ranks as this process's own rank and its host's count prove."""
    proved = [int(environment.get(name, 0)) + 1 for name in _RANK_VARIABLES]
    return launched_size(environment) or max(*proved, int(environment.get("PALS_LOCAL_SIZE", 1)))


def find_library() -> Library:
    command = [sys.executable, "-P", "-c", _PROBE, *map(str, filter(None, sys.path))]
    probe = subprocess.run(command, capture_output=True, text=True, check=False)
    if probe.returncode:
        lines = probe.stderr.splitlines()
        cause = next((line for line in reversed(lines) if "Error: " in line), f"status {probe.returncode}")
        raise EngineError(f"mpi4py could not load MPI ({cause}). {INSTALL_MPI}")
    return Library(*json.loads(probe.stdout.splitlines()[-1]))


def find_mpiexec(library: Library, chosen: str | None = None, *, one_host: bool) -> list[str]:
    """The user's choice, else the launcher beside the library, else one on the PATH."""
    scripts = sysconfig.get_path("scripts")  # a kernel's environment is often not activated
    path = os.environ.get("PATH", "").split(os.pathsep)
    if chosen := chosen or os.environ.get("IMNB_MPIEXEC"):
        program, *arguments = split_words(chosen)
        if found := shutil.which(program, path=os.pathsep.join([*path, scripts])):
            return [os.path.abspath(found), *arguments]
        raise EngineError(f"There is no MPI launcher {program!r}. Give its full path.")
    beside = [str(folder / "bin") for folder in Path(library.path).parents[1:3]]
    names = ["mpiexec.openmpi"] if library.vendor == OPEN_MPI else ["mpiexec.mpich"]
    if one_host and library.vendor != OPEN_MPI:
        names.insert(0, "mpiexec.gforker")  # unlike Hydra, it opens no port
    for folder in [*beside, scripts, *path]:
        for name in [*names, "mpiexec", "mpirun"]:
            if folder and (found := shutil.which(name, path=folder)):
                return [os.path.abspath(found)]
    raise EngineError(
        f"mpi4py uses {library.vendor} {library.version}, but its mpiexec is not on the PATH. Load the MPI "
        "module before starting Python, or set IMNB_MPIEXEC to the launcher's path."
    )


def matching_mpiexec(library: Library, chosen: str | None = None, *, one_host: bool) -> tuple[list[str], str]:
    """`find_mpiexec` with the launcher's family, unless the launcher is another library's."""
    command = find_mpiexec(library, chosen, one_host=one_host)
    family = launcher_family(command[0])
    if problem := mismatch(library, command[0], family):
        raise EngineError(problem)
    return command, family


def counted(command: list[str], count: int) -> list[str]:
    """The launcher's command with the number of ranks: where it says `{n}`, or else at its end."""
    if any("{n}" in word for word in command):
        return [word.replace("{n}", str(count)) for word in command]
    return [*command, "-n", str(count)]


def launcher_family(program: str) -> str:
    """One of "gforker", "Hydra" and "Open MPI", or "" for a launcher that imnb does not know."""
    if "gforker" in Path(program).resolve().name:
        return "gforker"
    try:
        said = subprocess.run([program, "--version"], capture_output=True, text=True, timeout=20, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    signs = {"HYDRA": "Hydra", "Intel(R) MPI": "Hydra", "OpenRTE": OPEN_MPI, "Open MPI": OPEN_MPI}
    return next((family for sign, family in signs.items() if sign in said.stdout + said.stderr), "")


def mismatch(library: Library, program: str, family: str) -> str | None:
    """Why this launcher would start separate worlds of one rank each, if it would."""
    if not family or (family == OPEN_MPI) == (library.vendor == OPEN_MPI):
        return None
    cure = "Set IMNB_MPIEXEC to the library's own mpiexec, or MPI4PY_LIBMPI to the launcher's own libmpi."
    if library.from_wheel:
        cure += " The mpich package hides a site's MPI: `pip uninstall mpich` to use the site's."
    owner = OPEN_MPI if family == OPEN_MPI else "MPICH"
    return f"mpi4py uses {library.vendor} {library.version}, but {program} is a launcher of {owner}. {cure}"
