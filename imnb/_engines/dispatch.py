"""Run a job wherever `engines` says. Importing this module neither imports ipyparallel nor starts MPI."""

import numbers
import sys
import threading
from typing import Any

from imnb._engines import kept
from imnb._engines.client.pending_job import PendingJob
from imnb._engines.engines import Engines, holding
from imnb._engines.rank import messages
from imnb._engines.rank.mpi_program import Followers
from imnb._graph.network import Network
from imnb._runtime.communicator import Alone
from imnb._runtime.control import Control
from imnb._runtime.jit import announcing_compilation
from imnb._runtime.resources import usable_cores, usable_memory
from imnb._runtime.site import Site
from imnb._settings.options import ENGINE_COUNTS

_attaching = threading.Lock()


def check_engines(engines: Any) -> int | None:
    """Refuse a value that `engines` cannot take; give the number of ranks if it is known. Starts nothing."""
    if engines is None:
        return 1
    if isinstance(engines, numbers.Integral) and not isinstance(engines, bool):
        return ENGINE_COUNTS("engines", engines)
    if isinstance(engines, Engines):
        return engines.n
    if isinstance(engines, Followers):
        return engines.world.Get_size()
    if _is_a(engines, "mpi4py.MPI", "Intracomm") and engines:
        return engines.Get_size()
    if _is_a(engines, "ipyparallel", "Client"):
        return len(engines.ids) or None
    raise ValueError(
        f"engines must be {ENGINE_COUNTS.in_words()}, an imnb.Engines, an ipyparallel Client or an mpi4py "
        f"communicator, not {engines!r}."
    )


def run_job(
    job: messages.Job, network: Network | None, arguments: tuple | None, *, engines: Any, control: Control
) -> Any:
    """Call `job(network, site, *arguments)` on every rank, and return what rank 0 returned."""
    count = check_engines(engines)
    arguments = arguments or ()
    if engines is None:
        with announcing_compilation(control.report):
            return job(network, Site(Alone(), control, usable_cores(), usable_memory()), *arguments)
    if isinstance(engines, Followers):
        return engines.run(job, network, arguments, control)
    if _is_a(engines, "mpi4py.MPI", "Intracomm"):
        from imnb._engines.rank.user_communicator import run_together

        return run_together(engines, job, network, arguments, control)
    control.check()
    run = PendingJob(messages.pack_order(job, network, arguments), network)
    if count and isinstance(engines, numbers.Integral):
        with kept.using(count, control) as local:
            return _run_on(local, run, control)
    return _run_on(engines if isinstance(engines, Engines) else _attached(engines, control), run, control)


def _run_on(engines: Engines, run: PendingJob, control: Control) -> Any:
    engines._ready(control).submit(run)
    return run.wait(control)


def _attached(client: Any, control: Control) -> Engines:
    """The client carries its attachment, so that the graph stays on its engines between runs."""
    with holding(_attaching, control):
        if "_imnb_engines" not in vars(client):
            client._imnb_engines = Engines._of_client(client, control)
        return client._imnb_engines


def _is_a(value: object, module: str, name: str) -> bool:
    """Like `isinstance`, without the import: no value can be of a class that is not loaded."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
