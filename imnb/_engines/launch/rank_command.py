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
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from imnb._engines.launch.mpi_library import OPEN_MPI, Library, counted, find_library, matching_mpiexec
from imnb._engines.launch.request import Request
from imnb._engines.launch.schedulers import slurm_shape
from imnb._runtime.errors import EngineError

_SRUN = ("srun", "--overlap")  # a portal's kernel is often itself a step that holds all of the allocation


def rank_command(request: Request) -> list[str]:
    """The request holds `nodes`, `memory` and `options` only if no job of its own has asked for them."""
    library = find_library()
    on_slurm = request.launcher == "slurm" and not os.environ.get("IMNB_MPIEXEC")
    wiring = srun_wiring(library) if on_slurm else None
    if wiring is not None and _loads(wiring):
        request = replace(request, cores=request.cores or _cores_each(request))
        size = [f"--ntasks={request.n}", f"--cpus-per-task={request.cores}"]
        return [*_SRUN, *wiring, "--kill-on-bad-exit=1", "--export=ALL", *size, *slurm_shape(request)]
    if slurm_shape(request):
        raise EngineError(f"srun cannot start {library.vendor} here. Leave out nodes, memory and options.")
    command, family = matching_mpiexec(library, one_host=False)
    if family == OPEN_MPI:  # it would bind a rank to one core, and count a portal's one task as one slot
        command += ["--bind-to", "none", "--oversubscribe"]
    if len(slots := _host_slots(request.launcher)) > 1:
        command += _placing(family, ranks_by_host(slots, request.n))
    return ["env", "SLURM_OVERLAP=1", *counted(command, request.n)]


def ranks_by_host(slots: Mapping[str, int], count: int) -> Counter[str]:
    """Each rank goes where it gets the most slots. mpiexec itself would fill the first host's, one a rank."""
    ranks = Counter(dict.fromkeys(slots, 0))
    for _ in range(count):
        ranks[max(slots, key=lambda host: slots[host] / (ranks[host] + 1))] += 1
    return +ranks


def _placing(family: str, ranks: Mapping[str, int]) -> list[str]:
    places = [f"{host}:{count}" for host, count in ranks.items()]
    if family == OPEN_MPI:
        return ["--host", ",".join(places)]
    if family == "Hydra":  # Intel's takes counts only from a file
        Path("hosts").write_text("\n".join([*places, ""]))
        return ["-machinefile", "hosts"]
    return []


def _host_slots(launcher: str) -> Counter[str]:
    """The slots that this job has on each of its hosts. HTCondor's engines are all in one slot."""
    pairs: Iterable[Sequence[Any]] = []
    if launcher == "lsf":
        pairs = re.findall(r"(\S+) (\d+)", os.environ.get("LSB_MCPU_HOSTS", ""))
    elif launcher == "sge":
        pairs = [line.split()[:2] for line in _lines("PE_HOSTFILE")]
    elif launcher == "pbs":
        pairs = [(line.strip(), 1) for line in _lines("PBS_NODEFILE")]
    elif launcher == "slurm" and shutil.which("scontrol"):
        names = subprocess.run(["scontrol", "show", "hostnames"], capture_output=True, text=True, check=False)
        pairs = zip(names.stdout.split(), _slurm_cpus(), strict=False)
    return Counter(host for host, slots in pairs for _ in range(int(slots)))


def _lines(variable: str) -> list[str]:
    path = Path(os.environ.get(variable, ""))
    return list(filter(str.strip, path.read_text().splitlines())) if path.is_file() else []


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


def _slurm_cpus() -> list[int]:
    """The allocation's processors, which Slurm lists by node, as in "72(x2),36"."""
    listed = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
    return [int(cpus) for cpus, repeats in listed for _ in range(int(repeats or 1))] or [1]


def _cores_each(request: Request) -> int:
    """An even share of the allocation."""
    cpus = _slurm_cpus()
    return max(1, min(cpus) // math.ceil(request.n / (request.nodes or len(cpus))))


if __name__ == "__main__":
    try:
        print(shlex.join(rank_command(Request(**json.loads(sys.argv[1])))))
    except EngineError as error:
        sys.exit(str(error))
