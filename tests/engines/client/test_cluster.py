"""The life of engines on this machine."""

import ipaddress
import json
import os
import shlex
import shutil
import stat
from pathlib import Path

import psutil
import pytest
from engines.rank_jobs import PYTHONPATH, all_end, environment, on_linux, python, run, shares
from jupyter_client.manager import start_new_kernel

import imnb
from imnb._engines.client import cluster
from imnb._engines.launch.mpi_library import find_library, find_mpiexec
from imnb._runtime.resources import usable_cores

pytestmark = pytest.mark.slow


def test_a_count_starts_keeps_replaces_and_stops_engines_without_an_active_environment():
    code = """
import json, psutil, imnb
def family(count):
    assert len(imnb.maximize(imnb.datasets.karate(), 2, engines=count).seeds) == 2
    return sorted(child.pid for child in psutil.Process().children(recursive=True))
print(json.dumps([family(2), family(2), family(1)]))
"""
    first, again, other = json.loads(python(code, env=environment(PATH=os.defpath)))
    assert first == again
    assert len(other) == len(first) - 1
    assert not any(map(psutil.pid_exists, first + other))


def test_without_mpi_the_message_says_what_to_install_and_the_rest_works():
    code = """
import psutil, imnb
print(len(imnb.maximize(imnb.datasets.karate(), 2).seeds))
try:
    imnb.maximize(imnb.datasets.karate(), 2, engines=2)
except imnb.EngineError as error:
    print(error, psutil.Process().children(recursive=True))
"""
    said = python(code, env=environment(MPI4PY_LIBMPI="/nonexistent/libmpi.so"))
    assert said.startswith("2\n") and "pip install mpich" in said and said.endswith("[]\n")


@pytest.mark.parametrize("ending", ["killed", "restarted"])
def test_nothing_outlives_the_kernel(ending):
    manager, kernel = start_new_kernel(env=environment())
    try:
        start = "import imnb\nfrom engines.rank_jobs import *\nrun(2, count_ranks)"
        assert kernel.execute_interactive(start, timeout=300)["content"]["status"] == "ok"
        process = psutil.Process(manager.provisioner.pid)
        family = process.children(recursive=True)
        folders = {Path(member.cwd()) for member in family} - {Path.cwd()}
        assert len(family) >= 5 and folders
        kernel.execute("run(2, forever, control=Control(print))")
        while kernel.get_iopub_msg(timeout=60)["msg_type"] != "stream":
            pass
        if ending == "killed":
            process.kill()
        else:
            manager.restart_kernel(now=True)
        assert all_end(family)
        assert not any(folder.exists() for folder in folders)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)


def test_engines_listen_on_loopback_and_keep_their_files_private(engines_of):
    folder = Path(psutil.Process(engines_of(2).pids[0]).cwd())
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    secrets = json.loads((folder / "security/ipcontroller-client.json").read_text())
    assert secrets["key"] and secrets["curve_serverkey"]
    family = [child for child in psutil.Process().children(recursive=True) if child.cwd() == str(folder)]
    sockets = [
        each for child in family for each in child.net_connections() if each.status in ("LISTEN", "NONE")
    ]
    assert sockets
    assert [each.laddr for each in sockets if not ipaddress.ip_address(each.laddr.ip).is_loopback] == []


@on_linux
def test_engines_have_no_shared_memory_that_a_kill_would_leave_behind(engines_of):
    maps = psutil.Process(engines_of(2).pids[0]).memory_maps()
    assert [
        each.path for each in maps if each.path.startswith("/dev/shm/mpich") and os.path.exists(each.path)
    ] == []


def test_ranks_divide_the_host(engines_of):
    cores, memory, places = zip(*run(engines_of(4), shares), strict=True)
    assert cores == (max(1, usable_cores() // 4),) * 4
    assert 0 < max(memory) <= psutil.virtual_memory().total / 4
    assert places == (0, 1, 2, 3)


def test_stopped_engines_are_gone_and_say_so(graph, capsys):
    with imnb.Engines(1) as engines:
        assert repr(engines) == "<1 engine on this machine: running>"
        processes = [psutil.Process(pid) for pid in engines.pids]
    assert capsys.readouterr().err == "imnb: starting engines\n"
    assert all_end(processes, 0) and engines.pids == []
    with pytest.raises(imnb.EngineError, match="were stopped"):
        imnb.maximize(graph, 1, engines=engines)


@pytest.mark.parametrize(
    ("script", "timeout", "message"),
    [("exec sleep 600", 4, "Only 0 of 2 engines registered"), ("echo no licence; exit 3", 100, "no licence")],
)
def test_a_failed_start_is_explained_and_leaves_nothing(tmp_path, script, timeout, message):
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n[ "$1" = --version ] && exit\n{script}\n')
    launcher.chmod(0o700)
    before = psutil.Process().children(recursive=True)
    with pytest.raises(imnb.EngineError, match=message):
        imnb.Engines(2, mpiexec=str(launcher), timeout=timeout, progress=False)
    assert set(psutil.Process().children(recursive=True)) <= set(before)


def test_engines_that_register_and_never_answer_are_given_up(tmp_path, monkeypatch):
    (tmp_path / "deaf.py").write_text("del get_ipython().kernel.shell_handlers['apply_request']")
    mpiexec = shlex.join(find_mpiexec(find_library(), one_host=True))
    deaf = f"""{mpiexec} -n {{n}} sh -c 'exec "$@" -s {tmp_path}/deaf.py' sh"""
    introduce = cluster.introduce
    monkeypatch.setattr(
        cluster, "introduce", lambda client, _, *more, **new: introduce(client, 2, *more, **new)
    )
    with pytest.raises(imnb.EngineError, match="registered, but did not answer within 2 s"):
        imnb.Engines(1, mpiexec=deaf, progress=False)


@pytest.mark.parametrize("writable", [True, False], ids=["one-empty-cache", "nothing-writable"])
def test_ranks_compile_for_themselves(tmp_path, writable):
    package = Path(imnb.__file__).parent
    copy = shutil.copytree(package, tmp_path / "imnb", ignore=shutil.ignore_patterns("__pycache__"))
    home = tmp_path / "home"
    if not writable:  # a file where a folder belongs stops even root
        for blocked in [home, *(module.parent / "__pycache__" for module in copy.rglob("__init__.py"))]:
            blocked.touch()
    changes = {
        "HOME": str(home),
        "XDG_CACHE_HOME": str(home),
        "PYTHONPATH": os.pathsep.join([str(tmp_path), PYTHONPATH]),
        "NUMBA_CACHE_DIR": "",
    }
    count = 4 if writable else 1
    call = f"imnb.maximize(imnb.datasets.karate(), 2, epsilon=0.13, engines={count})"
    code = f"import imnb; print(sorted({call}.seeds))"
    assert python(code, env=environment(**changes), cwd=tmp_path) == "[0, 33]\n"
    assert any(copy.rglob("*.nbc")) == writable
