"""The command that starts ranks on other hosts.

Batch scripts run this module to learn it, because only the user's `setup` lines may bring the MPI library.
"""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys

from imnb._engines.library import OPEN_MPI, Library, counted, find_library, matching_mpiexec
from imnb._runtime.errors import EngineError


def rank_starter(launcher: str, count: int, cores: int) -> list[str]:
    """`cores` is 0 if the user left it open."""
    library = find_library()
    if (
        launcher == "slurm"
        and not os.environ.get("IMNB_MPIEXEC")
        and (wiring := srun_wiring(library)) is not None
    ):
        # A portal's kernel is often itself a step that holds all of the allocation, hence the overlap.
        flags = ["--overlap", "--kill-on-bad-exit=1", "--export=ALL"]
        return [
            "srun",
            *wiring,
            *flags,
            f"--ntasks={count}",
            f"--cpus-per-task={cores or _cores_each(count)}",
        ]
    command, family = matching_mpiexec(library, one_host=False)
    # Open MPI binds a rank to one core, which would leave its threads nowhere to go.
    return counted([*command, "--bind-to", "none"] if family == OPEN_MPI else command, count)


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


def _cores_each(count: int) -> int:
    """An even share of the allocation, whose processors Slurm lists by node, as in "72(x2),36"."""
    listed = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
    nodes = [int(cpus) for cpus, repeats in listed for _ in range(int(repeats or 1))] or [1]
    return max(1, min(nodes) // math.ceil(count / len(nodes)))


if __name__ == "__main__":
    try:
        print(shlex.join(rank_starter(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
    except EngineError as error:
        sys.exit(str(error))
