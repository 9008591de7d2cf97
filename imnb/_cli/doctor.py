"""`imnb doctor`: what engines would run on here, and whether a small job on two of them comes out right."""

import os
import platform
import shlex
import shutil
import sys
from collections.abc import Iterator

import imnb
from imnb._engines.dispatch import run_job
from imnb._engines.launch import mpi_library as library
from imnb._engines.launch.rank_command import srun_wiring
from imnb._engines.launch.schedulers import SCHEDULERS
from imnb._runtime.control import Control
from imnb._runtime.errors import EngineError
from imnb._runtime.resources import usable_cores, usable_memory
from imnb._runtime.site import Site
from imnb._sampling.memory import readable

Finding = tuple[str, str]


def run() -> int:
    """Print each finding as it is made, up to the first problem, and give the exit code."""
    try:
        for topic, finding in _findings():
            print(f"{topic:<14}{finding}", flush=True)
    except EngineError as error:
        print(f"{'Problem':<14}{error}\n\nEverything but engines works without this.")
        return 1
    print("\nEngines work here.")
    return 0


def _findings() -> Iterator[Finding]:
    yield "imnb", f"{imnb.__version__} on Python {platform.python_version()} ({sys.executable})"
    yield "Cores", f"{usable_cores()} usable, of this host's {os.cpu_count()}"
    yield "Memory", f"{readable(usable_memory())} free to use"
    mpi = library.find_library()
    yield "MPI library", f"{mpi.vendor} {mpi.version} ({mpi.path or 'path unknown'})"
    yield from _launchers(mpi)
    yield from _schedulers(mpi)
    yield from _small_job()


def _launchers(mpi: library.Library) -> Iterator[Finding]:
    yield "Launcher", f"{shlex.join(library.find_mpiexec(mpi, one_host=True))} for local engines"
    yield "", f"{shlex.join(library.find_mpiexec(mpi, one_host=False))} across hosts"
    if library.matching_mpiexec(mpi, one_host=True)[1] in ("Hydra", library.OPEN_MPI):
        yield "Note", "this launcher opens a port of its own on every interface, even for local engines"
    # imnb does not use this one, but it is what a user gets by typing `mpiexec`.
    typed = shutil.which("mpiexec")
    if typed and (problem := library.mismatch(mpi, typed, library.launcher_family(typed))):
        yield "Warning", f"`mpiexec imnb run` will not work with the mpiexec on the PATH: {problem}"


def _schedulers(mpi: library.Library) -> Iterator[Finding]:
    for scheduler in SCHEDULERS.values():
        if scheduler.inside in os.environ:
            yield "Allocation", f"this process is inside a {scheduler.name} job"
    if shutil.which("sbatch") and (wiring := srun_wiring(mpi)) is not None:
        yield "Slurm", f"`{shlex.join(['srun', *wiring])}` suits this library"


def _small_job() -> Iterator[Finding]:
    with imnb.Engines(2, progress=False) as engines:
        yield "Thread level", run_job(_thread_level, None, (), engines=engines, control=Control())
        graph = imnb.datasets.karate()
        together = imnb.maximize(graph, 3, selector="greediris", parts=4, engines=engines).seeds
    alone = imnb.maximize(graph, 3, selector="greediris", parts=4).seeds
    if together != alone:
        raise EngineError(f"Two engines chose the seeds {together}, but one process chose {alone}.")
    yield "Small job", "two engines chose the same seeds as one process"


def _thread_level(_: None, site: Site) -> str:
    from mpi4py import MPI

    names = ("SINGLE", "FUNNELED", "SERIALIZED", "MULTIPLE")
    level = next(name for name in names if getattr(MPI, f"THREAD_{name}") == MPI.Query_thread())
    return f"THREAD_{level} (imnb calls MPI from one thread only)"
