"""Checking that engines can run imnb's jobs together, before any job could hang on them."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from imnb._engines.launch.mpi_library import INSTALL_MPI, LAUNCH_VARIABLES, least_size
from imnb._runtime.errors import EngineError
from imnb._version import __version__

# Sent as text, since an engine may have another Python and no imnb.
_INTRODUCE = """
import os, socket, sys
facts = dict(host=socket.gethostname(), pid=os.getpid(), python=sys.executable)
facts.update(version="", rank=0, size=0, error="")
try:
    from mpi4py import MPI
    facts.update(rank=MPI.COMM_WORLD.Get_rank(), size=MPI.COMM_WORLD.Get_size())
    import imnb
    facts.update(version=imnb.__version__)
    import imnb._engines.rank.ipengine, imnb._engines.rank.job
except Exception as error:
    facts.update(error=f"{type(error).__name__}: {error}")
"""
_RUN = "exec(source, scope) or scope['facts']"
_HAS_MPI = "'mpi4py.MPI' in __import__('sys').modules"

_NO_MPI = (
    "The engines did not start MPI within {:g} s. Start them with `ipengine --mpi` under the mpiexec of "
    "mpi4py's own MPI library, which `imnb doctor` shows."
)
_SILENT = (
    "The engines registered, but did not answer within {:g} s. ipyparallel before 9.0.2 does this with "
    "ipykernel 7, so upgrade it. If their file system is slow, give a longer `timeout`."
)


class Member(NamedTuple):
    engine: int
    host: str
    pid: int
    python: str
    version: str
    rank: int
    size: int
    error: str


def expected_engines(client: Any, tick: Callable[[], object]) -> int:
    """How many engines were launched with the first. Starting MPI on only some of them would hang those."""
    question = f"dict(each for each in __import__('os').environ.items() if each[0] in {LAUNCH_VARIABLES})"
    [environment] = _answers(client[client.ids[:1]].apply_async(eval, question, {}), math.inf, tick, _SILENT)
    return least_size(environment)


def introduce(client: Any, timeout: float, tick: Callable[[], object], *, new: bool = False) -> list[Member]:
    """The client's engines in the order of their ranks. `tick` is called while waiting, and may raise."""
    engines = list(client.ids)
    view = client[engines]
    # Busy engines are waited for like any queue. `new` ones have nothing else to do.
    started = all(_answers(view.apply_async(eval, _HAS_MPI, {}), timeout if new else math.inf, tick, _SILENT))
    replies = view.apply_async(eval, _RUN, {"source": _INTRODUCE, "scope": {}})
    answers = _answers(
        replies, math.inf if started and not new else timeout, tick, _SILENT if started else _NO_MPI
    )
    members = [Member(engine, **facts) for engine, facts in zip(engines, answers, strict=True)]
    for member in members:
        _check_software(member)
    _check_world(members)
    return sorted(members, key=lambda member: member.rank)


def _answers(replies: Any, timeout: float, tick: Callable[[], object], complaint: str) -> list[Any]:
    deadline = time.monotonic() + timeout
    while not replies.wait(0.05):
        tick()
        if time.monotonic() > deadline:
            raise EngineError(complaint.format(timeout))
    try:
        return replies.get()
    except Exception as error:
        raise EngineError(f"An engine did not answer: {error}") from None


def _check_software(member: Member) -> None:
    who = f"Engine {member.engine} on {member.host}"
    install = f"Install imnb {__version__} for {member.python} there, and start the engines again."
    if not member.size:
        raise EngineError(f"{who} cannot use MPI ({member.error.splitlines()[0]}). {INSTALL_MPI}")
    if member.version not in ("", __version__):
        raise EngineError(f"{who} has imnb {member.version}, and this process has {__version__}. {install}")
    if member.error:
        raise EngineError(f"{who} cannot import imnb ({member.error}). {install}")


def _check_world(members: list[Member]) -> None:
    count = len(members)
    sizes = {member.size for member in members}
    if sizes == {count} and len({member.rank for member in members}) == count:
        return
    if min(sizes) > count:
        raise EngineError(
            f"Only {count} of the {min(sizes)} ranks of the engines' MPI world are registered. Wait for the "
            "rest with `client.wait_for_engines`, or start all again if one has died."
        )
    raise EngineError(
        f"The {count} engines are separate MPI worlds (of size {', '.join(map(str, sorted(sizes)))}), so "
        f"they cannot work together. Start them at once, as with `ipcluster start -n {count} --engines=mpi`, "
        "by the mpiexec of mpi4py's own MPI library, which `imnb doctor` shows. Under srun, set "
        "SLURM_MPI_TYPE to one of `srun --mpi=list`: pmi2 for MPICH, pmix for Open MPI."
    )
