"""The background compilers, in real processes with caches of their own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from imnb._runtime.ahead.listed import LIST
from imnb._runtime.claims import claiming

WAITING_FOR_THE_COMPILERS = """
from imnb._runtime.ahead import start
from imnb._runtime.ahead.listed import missing
before = len(list(missing(["other runs"])))
start.compile_ahead(("other runs",))
start._compilers.wait()
print(before, len(list(missing(["other runs"]))))
"""
LEAVING_THEM = """
import time
from imnb._runtime.ahead import start
start.compile_ahead()
print(start._compilers.pid, flush=True)
time.sleep(600)
"""


def python(code, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, text=True)


def test_the_list_holds_the_kernels_that_first_uses_call(tmp_path):
    subprocess.run([sys.executable, Path(__file__).with_name("first_uses.py"), tmp_path / "list"], check=True)
    needed = json.loads((tmp_path / "list").read_text())
    assert json.loads(LIST.read_text()) == needed, "Run python tests/runtime/first_uses.py"


@pytest.mark.slow
def test_the_compilers_fill_the_cache(tmp_path):
    printed, _ = python(WAITING_FOR_THE_COMPILERS, tmp_path).communicate()
    assert printed.split() == [str(len(json.loads(LIST.read_text())["other runs"])), "0"]
    assert not list(tmp_path.rglob("*.lock"))


def test_the_compilers_end_with_a_process_that_is_killed(tmp_path):
    with python(LEAVING_THEM, tmp_path) as user:
        compilers = psutil.Process(int(user.stdout.readline()))
        user.kill()
    deadline = time.monotonic() + 120
    while _is_alive(compilers) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not _is_alive(compilers)
    assert len(list(tmp_path.rglob("*.nbc"))) < len(json.loads(LIST.read_text())["run"])


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_an_entry_has_one_claim_at_a_time(tmp_path):
    entry = tmp_path / "kernel.nbc"
    with claiming(entry) as first, claiming(entry) as second:
        assert (first, second) == (True, False)
    with claiming(entry) as third:
        assert third
    assert not list(tmp_path.iterdir())
