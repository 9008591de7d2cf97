"""Jobs for the tests to run on real ranks, and ways to watch processes."""

import gc
import itertools
import os
import pickle
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import pytest

from imnb._campaign.campaign import Campaign
from imnb._engines.dispatch import run_job
from imnb._engines.launch.watchdog import alive
from imnb._jobs.questions import Question, runs_for
from imnb._models.models import MODELS
from imnb._runtime.communicator import Pieces
from imnb._runtime.control import Control
from imnb._sampling.cpu import drawer
from imnb._sampling.pool import Pool
from imnb._sampling.stream import Stream
from imnb._settings.options import Settings

IMNB = Path(sysconfig.get_path("scripts"), "imnb")
TESTS = str(Path(__file__).parents[1])
PYTHONPATH = os.pathsep.join(filter(None, [TESTS, os.environ.get("PYTHONPATH")]))
WORLD_SIZE = "from imnb._engines.rank.mpi_program import *; print((world := launched_world()) and world.size)"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def run(engines, job, *arguments, graph=None, control=None):
    return run_job(job, graph and graph._network, arguments, engines=engines, control=control or Control())


def eventually(condition, limit=60):
    deadline = time.monotonic() + limit
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return met


def all_end(processes, limit=60):
    return eventually(lambda: not any(map(alive, processes)), limit)


def environment(**changes):
    return os.environ | {"PYTHONPATH": PYTHONPATH} | changes


def finished(*command, **how):
    how.setdefault("env", environment())
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=400, **how)


def python(code, *before, **how):
    """What the code prints in a new process, which must succeed."""
    done = finished(*before, sys.executable, "-c", code, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_all(site, value):
    pieces = site.comm.gather_all(np.frombuffer(pickle.dumps(value), np.uint8))
    return [pickle.loads(piece.tobytes()) for piece in pieces]


def count_ranks(_, site):
    return int(site.comm.sum(np.ones(1, np.int64))[0])


def shares(_, site):
    return from_all(site, (site.cores, site.memory, site.host_rank))


def ragged(source, target=0):
    return np.arange((7 * source + 3 * target) % 5 * 4001, dtype=np.uint32) + 100 * source + target


def pieces_from(arrays):
    return Pieces(np.concatenate(arrays), np.array([len(array) for array in arrays]))


def use_every_method(_, site, piece):
    from imnb._engines.mpi import wire

    comm, usual = site.comm, wire.PIECE
    wire.PIECE = piece or usual
    try:
        others = [rank for rank in range(comm.size) if rank != comm.rank]
        for other in others:
            comm.post(ragged(comm.rank, other), other)
            comm.post(ragged(other), other)
        got = {
            "sum": comm.sum(np.arange(9000) * (comm.rank + 1)),
            "broadcast": comm.broadcast(ragged(comm.rank + 1)),
            "gather": list(comm.gather(ragged(comm.rank))),
            "gather_all": list(comm.gather_all(ragged(comm.rank))),
            "exchange": list(comm.exchange(pieces_from([ragged(comm.rank, to) for to in range(comm.size)]))),
            "posted": [comm.receive(other, np.uint32) for other in others for _ in range(2)],
        }
        comm.flush()
    finally:
        wire.PIECE = usual
    return from_all(site, got)


def broadcast_bytes(_, site, count):
    values = np.zeros(0 if site.comm.rank else count, np.uint8)
    values[::4099] = 1
    values = site.comm.broadcast(values)
    return from_all(site, (len(values), np.count_nonzero(values)))


def fail_on(_, site, rank, error, others_are):
    comm = site.comm
    if comm.rank == rank:
        time.sleep(0.05)
        raise error
    if others_are == "adding":
        comm.sum(np.ones(100_000))
    elif others_are == "exchanging":
        comm.exchange(pieces_from([np.ones(300_000)] * comm.size))
    elif others_are == "receiving":
        comm.receive(rank, np.uint8)
    elif others_are == "computing":
        while True:
            site.control.check()
            time.sleep(0.01)


def fail_amid_exchanges(_, site, rank, poll):
    """One rank raises at the n-th time that it looks up from a collective, wherever that finds it."""
    comm, polls = site.comm, itertools.count()
    watch = comm._wire.watch

    def failing():
        if comm.rank == rank and next(polls) == poll:
            raise ZeroDivisionError("on purpose")
        watch()

    comm._wire.watch = failing
    while True:
        comm.exchange(pieces_from([np.ones(50_000)] * comm.size))
        comm.gather_all(np.ones(comm.rank))
        comm.sum(np.ones(3))
        comm.gather(np.ones(30_000))


def run_out_of_memory_for_good(_, site):
    """Rank 0 can allocate no room for what the others send, not even to close the job."""
    from imnb._engines.mpi import wire

    if site.comm.rank == 0:
        wire._room_for = lambda *_: np.empty(2**60, np.uint8)
    site.comm.gather(np.zeros(10**6, np.uint32))


def records_filled(network, site, model):
    """Whether each rank had to fill its records to draw a sample."""
    with (
        mock.patch.object(drawer, "_fill_records", wraps=drawer._fill_records) as filling,
        runs_for(network, site, [Question(Campaign(network.n, 1, MODELS[model]), Settings(threads=1))]) as [
            run
        ],
    ):
        Pool(run, Stream.of(run, "any")).grow(100)
    return from_all(site, filling.called)


def forever(_, site):
    if site.comm.rank == 0:
        site.control.deliver("first part")
    for step in range(10**9):
        site.control.report("turning", step, 10**9)
        site.comm.sum(np.ones(10))
        time.sleep(0.005)


def die_on(_, site, rank):
    site.comm.sum(np.ones(1))
    if site.comm.rank == rank:
        os.kill(os.getpid(), signal.SIGKILL)
    forever(_, site)


def graph_copies(network, site):
    """The file behind each rank's edges, and how many graphs the rank keeps."""
    from imnb._engines.rank import graph_cache

    return from_all(site, (file_behind(network.sources), len(graph_cache.kept_tokens())))


def file_behind(array):
    """The inode of the file that an array is mapped from, or 0 for private memory."""
    for line in Path("/proc/self/maps").read_text().splitlines():
        start, end = (int(bound, 16) for bound in line.split()[0].split("-"))
        if start <= array.ctypes.data < end:
            return int(line.split()[4])


def table_copies(network, site, askers):
    """The files behind the bounds and the aliases of the ranks that ask for them, and the values."""
    if site.comm.rank not in askers:
        return from_all(site, None)
    edges = MODELS["lt"].in_edges(network)
    assert edges.sources is network.sources
    return from_all(site, [(file_behind(array), array.tolist()) for array in (edges.bounds, edges.aliases)])


def deliver_and_stall(_, site, count, deaf_for):
    """Deliver in a burst, be interrupted, and not look at the control for a while, as when compiling."""
    for number in range(count):
        site.control.deliver([number] * 100)
    time.sleep(0.2)
    site.control.report("delivered")
    time.sleep(deaf_for)
    while True:
        site.control.check()
        time.sleep(0.01)


def holdings():
    gc.collect()
    process = psutil.Process()
    return {
        "memory": process.memory_info().rss,
        "files": process.num_fds(),
        "threads": threading.active_count(),
    }


def holdings_of_ranks(_, site):
    from mpi4py import MPI

    # Handles are reused once freed, so a new communicator's number shows how many are open.
    probe = MPI.COMM_SELF.Dup()
    number = probe.py2f()
    probe.Free()
    return from_all(site, holdings() | {"communicator": number})
