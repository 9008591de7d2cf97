"""Programs that mpiexec starts on every rank."""

import json
import signal
import subprocess
import sys

import psutil
import pytest
from engines.rank_jobs import IMNB, WORLD_SIZE, all_end, environment, finished, python

import imnb
from imnb._engines.launch.mpi_library import find_library, find_mpiexec

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def mpiexec():
    return [*find_mpiexec(find_library(), one_host=True), "-n"]


@pytest.fixture(autouse=True)
def _shared_memory_only(monkeypatch):
    monkeypatch.setenv("UCX_TLS", "self,sm")


@pytest.fixture
def file(graph, tmp_path):
    graph.edges().to_csv(tmp_path / "graph.csv", index=False)
    return tmp_path / "graph.csv"


def test_rank_zero_alone_prints_and_writes(mpiexec, file, tmp_path):
    done = finished(
        *mpiexec, 4, IMNB, "run", file, "-k", 5, "--parts", 4, "--json", "--out", tmp_path / "r.json"
    )
    assert done.returncode == 0, done.stderr
    saved = imnb.Result.load(tmp_path / "r.json")
    assert json.loads(done.stdout)["seeds"] == saved.seeds == imnb.maximize(file, 5, parts=4).seeds
    assert saved.traffic["collectives"] > 0 and saved.timings["all-to-all"] > 0


def test_bad_input_is_told_once(mpiexec, tmp_path):
    done = finished(*mpiexec, 2, IMNB, "run", tmp_path / "absent.txt", "-k", 5)
    assert done.returncode != 0
    assert done.stderr.count("absent.txt") == 1 and "Traceback" not in done.stderr


def test_a_rank_that_cannot_close_its_job_leaves_none_waiting(mpiexec):
    program = """
from engines import rank_jobs
from imnb._engines.rank.mpi_program import Followers, launched_world, on_rank_zero
world = launched_world()
on_rank_zero(world, lambda: rank_jobs.run(Followers(world), rank_jobs.run_out_of_memory_for_good))
"""
    done = finished(*mpiexec, 2, sys.executable, "-c", program)
    assert done.returncode != 0 and "rank 0 ends all ranks" in done.stderr and "max_memory" in done.stderr


@pytest.mark.parametrize(
    "variables", [{"SLURM_STEP_NUM_TASKS": "4"}, {"PALS_RANKID": "3", "PALS_LOCAL_SIZE": "1"}]
)
def test_a_launcher_of_separate_worlds_is_refused(file, variables):
    done = finished(IMNB, "run", file, "-k", 5, env=environment(**variables))
    assert done.returncode != 0 and "4 processes, but each is an MPI world of its own" in done.stderr


def test_the_shell_of_an_srun_step_runs_alone_or_with_its_own_mpiexec(mpiexec):
    shell = environment(SLURM_STEP_NUM_TASKS="4", SLURM_PTY_PORT="40000")
    assert python(WORLD_SIZE, env=shell) == "None\n"
    assert python(WORLD_SIZE, *mpiexec, 2, env=shell).count("2") == 2


def test_a_launcher_that_counts_only_a_hosts_ranks_still_makes_one_world(mpiexec):
    as_under_pals = """
import os
from mpi4py import MPI
for name in ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE"):
    os.environ.pop(name, None)
os.environ.update(PALS_RANKID=str(MPI.COMM_WORLD.rank), PALS_LOCAL_SIZE="1")
"""
    assert python(as_under_pals + WORLD_SIZE, *mpiexec, 2).count("2") == 2
    assert python(as_under_pals + WORLD_SIZE, *mpiexec, 1) == "None\n"


@pytest.mark.parametrize(
    ("call", "callers", "sent", "to"),
    [
        ("on_rank_zero(world, lambda: call(Followers(world)))", 1, signal.SIGINT, "a rank"),
        ("on_rank_zero(world, lambda: call(Followers(world)))", 1, signal.SIGINT, "mpiexec"),
        ("on_rank_zero(world, lambda: call(Followers(world)))", 1, signal.SIGTERM, "all ranks"),
        ("call(world)", 2, signal.SIGINT, "a rank"),
    ],
)
def test_an_interrupt_ends_every_rank_and_leaves_what_was_delivered(
    mpiexec, tmp_path, call, callers, sent, to
):
    code = f"""
from engines.rank_jobs import *
from imnb._engines.rank.mpi_program import *
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
world = launched_world()
def call(engines):
    control = Control(lambda _: print(flush=True))
    try:
        run(engines, forever, control=control)
    except KeyboardInterrupt:
        Path(str(world.rank)).write_text(repr(control.delivered))
{call}
"""
    command = [*mpiexec, "2", sys.executable, "-c", code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(), cwd=tmp_path) as job:
        job.stdout.readline()
        ranks = psutil.Process(job.pid).children(recursive=True)
        for process in {"a rank": ranks[-1:], "all ranks": ranks[-2:], "mpiexec": [job]}[to]:
            process.send_signal(sent)
        job.communicate(timeout=60)
    assert all_end(ranks)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["['first part']"] * callers


def test_a_communicator_gives_every_rank_the_answer(mpiexec):
    code = """
import imnb
from mpi4py import MPI
world, graph = MPI.COMM_WORLD, imnb.datasets.karate()
alone = imnb.maximize(graph, 3, parts=4).seeds
assert imnb.maximize(graph, 3, parts=4, engines=world).seeds == alone
assert imnb.maximize(graph, 3, parts=4, engines=world.Split(world.rank % 2)).seeds == alone
try:
    imnb.maximize([(0, 1, 0.1 * world.rank)], 1, engines=world)
except ValueError as error:
    print(error)
"""
    assert python(code, *mpiexec, 3).count("Rank 1 has another graph than rank 0") == 3
