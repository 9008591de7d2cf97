"""Run a job wherever `engines` says. Importing this module neither imports ipyparallel nor starts MPI."""

from collections.abc import Callable
from typing import Any

from imnb._graph.network import Network
from imnb._runtime.communicator import Alone
from imnb._runtime.control import Control
from imnb._runtime.jit import announcing_compilation
from imnb._runtime.resources import usable_cores, usable_memory
from imnb._runtime.site import Site


def check_engines(engines: object) -> int | None:
    """Refuse a value that `engines` cannot take; give the number of ranks if it is known. Starts nothing."""
    if engines is None:
        return 1
    if isinstance(engines, int) and engines >= 1:
        return engines
    raise ValueError(f"engines must be a count of at least 1, not {engines!r}")


def run_job(
    job: Callable[..., Any],
    network: Network | None,
    arguments: tuple | None,
    *,
    engines: object,
    control: Control,
) -> Any:
    """Call `job(network, site, *arguments)` on every rank, and return what rank 0 returned."""
    if engines is not None:
        raise NotImplementedError
    with announcing_compilation(control.report):
        return job(network, Site(Alone(), control, usable_cores(), usable_memory()), *(arguments or ()))
