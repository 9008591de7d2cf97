"""The command that starts ranks on other hosts.

Batch scripts run this module to learn it, because only the user's `setup` lines may bring the MPI library.
"""

import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys

from imnb._engines.launch.mpi_library import OPEN_MPI, Library, counted, find_library, matching_mpiexec
from imnb._runtime.errors import EngineError

_SRUN = ("srun", "--overlap")  # a portal's kernel is often itself a step that holds all of the allocation


def rank_starter(launcher: str, count: int, cores: int, nodes: int, srun_flags: list[str]) -> list[str]:
    """`cores` and `nodes` are 0 if the user left them open."""
    library = find_library()
    wiring = srun_wiring(library) if launcher == "slurm" and not os.environ.get("IMNB_MPIEXEC") else None
    if wiring is not None and _loads(wiring):
        size = [f"--ntasks={count}", f"--cpus-per-task={cores or _cores_each(count, nodes)}"]
        return [*_SRUN, *wiring, "--kill-on-bad-exit=1", "--export=ALL", *size, *srun_flags]
    if srun_flags:
        raise EngineError(f"srun cannot start {library.vendor} here. Leave out nodes, memory and options.")
    command, family = matching_mpiexec(library, one_host=False)
    if family == OPEN_MPI:  # it would bind a rank to one core, and count a portal's one task as one slot
        command += ["--bind-to", "none", "--oversubscribe"]
    return ["env", "SLURM_OVERLAP=1", *counted(command, count)]


def _loads(wiring: list[str]) -> bool:
    """Slurm lists its PMIx plugin even where the library behind it is missing."""
    trial = [*_SRUN, *wiring, "--nodes=1", "--ntasks=1", "true"]
    return wiring != ["--mpi=pmix"] or not subprocess.run(trial, capture_output=True, check=False).returncode


def srun_wiring(library: Library) -> list[str] | None:
    """The flags with which srun joins this library's ranks into one world, or None if it cannot."""
    if not shutil.which("srun"):
        return None
    listing = subprocess.run(["srun", "--mpi=list"], capture_output=True, text=True, check=False)
    offered = (listing.stdout + listing.stderr).split()
    if "SLURM_MPI_TYPE" in os.environ or ("CRAY_MPICH_VERSION" in os.environ and not library.from_wheel):
        return []  # the user's choice, or the default of a Cray
    needed = "pmix" if library.vendor == OPEN_MPI else "pmi2"
    return [f"--mpi={needed}"] if needed in offered else None


def _cores_each(count: int, used_nodes: int) -> int:
    """An even share of the allocation, whose processors Slurm lists by node, as in "72(x2),36"."""
    listed = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
    nodes = [int(cpus) for cpus, repeats in listed for _ in range(int(repeats or 1))] or [1]
    return max(1, min(nodes) // math.ceil(count / (used_nodes or len(nodes))))


if __name__ == "__main__":
    try:
        print(shlex.join(rank_starter(*json.loads(sys.argv[1]))))
    except EngineError as error:
        sys.exit(str(error))
