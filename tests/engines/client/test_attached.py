"""Engines that the user started with ipyparallel."""

import contextlib
import subprocess
import sys

import ipyparallel
import psutil
import pytest
from engines.rank_jobs import PYTHONPATH, all_end, count_ranks, die_on, environment, eventually, run

import imnb
from imnb._engines.launch.mpi_library import find_library, find_mpiexec

pytestmark = pytest.mark.slow


@contextlib.contextmanager
def users_cluster(folder, launcher):
    cluster = ipyparallel.Cluster(n=2, engines=launcher, profile_dir=str(folder), cluster_id="mine")
    cluster.config.MPILauncher.mpi_cmd = find_mpiexec(find_library(), one_host=True)
    cluster.config.EngineLauncher.environment = {"PYTHONPATH": PYTHONPATH, "UCX_TLS": "self,sm"}
    cluster.controller_ip, cluster.engine_timeout = "127.0.0.1", 300
    with cluster as client:
        yield client


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="module")
def client(folder):
    with users_cluster(folder, "mpi") as client:
        yield client


def on_each(client, expression):
    return client[:].apply_sync(eval, expression, {})


def test_attached_engines_are_left_running_and_clean(graph, client, folder):
    names, kept = (
        "sorted(__import__('IPython').get_ipython().user_ns)",
        "__import__('imnb._engines.rank.graph_cache')",
    )
    before = [[name for name in each if name[0] != "_"] for each in on_each(client, names)]
    alone = imnb.maximize(graph, 4, selector="greediris", parts=4).seeds
    with imnb.Engines.attach(folder / "security/ipcontroller-mine-client.json") as engines:
        assert imnb.maximize(graph, 4, parts=4, engines=engines).seeds == alone
        assert engines.pids and repr(engines) == "<2 engines attached: running>"
    assert on_each(client, f"{kept}._engines.rank.graph_cache.kept_tokens()") == [[], []]
    assert [[name for name in each if name[0] != "_"] for each in on_each(client, names)] == before
    assert imnb.maximize(graph, 4, parts=4, engines=client).seeds == alone


def test_a_profile_names_engines(client, folder, tmp_path, monkeypatch):
    (tmp_path / "profile_portal").symlink_to(folder)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    with imnb.Engines.attach(profile="portal", cluster_id="mine") as engines:
        assert run(engines, count_ranks) == 2
    with pytest.raises(imnb.EngineError, match="ipcluster start"):
        imnb.Engines.attach(profile="absent", timeout=1)


def test_a_run_whose_caller_is_killed_ends_by_itself(client, folder):
    code = f"""
import imnb, imnb._engines.client.attached
from engines.rank_jobs import *
imnb._engines.client.attached.LEASE = 5
engines = imnb.Engines.attach({str(folder / "security/ipcontroller-mine-client.json")!r})
run(engines, forever, control=Control(lambda progress: print(progress, flush=True)))
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=environment()) as caller:
        assert b"turning" in caller.stdout.readline()
        caller.kill()
    assert run(client, count_ranks) == 2


@pytest.mark.parametrize(
    ("damage", "repair", "message"),
    [
        ("imnb.__version__ = '0.0.1'", f"imnb.__version__ = {imnb.__version__!r}", "has imnb 0.0.1"),
        ("sys.modules['imnb'] = None", "sys.modules['imnb'] = imnb", "cannot import imnb"),
    ],
)
def test_engines_with_other_software_are_refused(client, damage, repair, message):
    client[1].execute(f"import sys, imnb; {damage}", block=True)
    try:
        with pytest.raises(imnb.EngineError, match=f"Engine 1 .*{message}.*Install imnb"):
            imnb.Engines.attach(client)
    finally:
        client[1].execute(repair, block=True)


def test_a_killed_engine_is_an_error_and_no_hang(tmp_path):
    with users_cluster(tmp_path, "mpi") as client:
        with pytest.raises(imnb.EngineError, match="rank"):
            run(client, die_on, 1)
        assert eventually(lambda: not client.ids, 120)


def test_an_engine_that_registers_late_is_waited_for(tmp_path):
    cluster = ipyparallel.Cluster(n=2, engines="mpi", profile_dir=str(tmp_path), controller_ip="127.0.0.1")
    late = 'if [ "${PMI_RANK:-$OMPI_COMM_WORLD_RANK}" = 1 ]; then sleep 5; fi; exec "$@"'
    cluster.config.MPILauncher.mpi_cmd = find_mpiexec(find_library(), one_host=True)
    cluster.config.MPILauncher.mpi_args = ["sh", "-c", late, "sh"]
    cluster.config.EngineLauncher.environment = {"PYTHONPATH": PYTHONPATH, "UCX_TLS": "self,sm"}
    cluster.start_cluster_sync()
    try:
        with cluster.connect_client_sync() as client, imnb.Engines.attach(client, timeout=120) as engines:
            assert engines.n == 2
    finally:
        cluster.stop_cluster_sync()


def test_separate_worlds_are_refused(graph, tmp_path):
    with (
        users_cluster(tmp_path, "local") as client,
        pytest.raises(imnb.EngineError, match="separate MPI worlds"),
    ):
        imnb.maximize(graph, 2, engines=client)


def test_a_controller_without_engines_is_not_waited_for_long(tmp_path):
    command = [sys.executable, "-m", "ipyparallel.controller", f"--profile-dir={tmp_path}", "--usethreads"]
    with subprocess.Popen([*command, "--IPController.broadcast_scheduler_depth=0"]) as controller:
        try:
            assert eventually((tmp_path / "security/ipcontroller-engine.json").exists)
            with pytest.raises(imnb.EngineError, match="No engine registered"):
                imnb.Engines.attach(tmp_path / "security/ipcontroller-client.json", timeout=4)
        finally:
            family = psutil.Process(controller.pid).children(
                recursive=True
            )  # the heartbeat is a child's work
            for process in [controller, *family]:
                process.kill()
            assert all_end(family)
