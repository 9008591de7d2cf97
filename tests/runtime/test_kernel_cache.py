"""A small project of real kernels, which is edited and imported anew."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import imnb
from imnb._runtime.fingerprint import fingerprint
from imnb._runtime.kernel_cache import _Entries

FILES = {
    "toy_constants": """
from typing import NamedTuple
import numpy as np
THOUSANDS = 1000
TABLE = np.array([20_000])
DOTTED = 300_000
UNREAD = 1
class Pair(NamedTuple):
    first: int
    second: int
""",
    "toy_steps": """
from numba import types
from imnb._runtime.intrinsics import intrinsic
from imnb._runtime.jit import inline
from toy_constants import THOUSANDS
def _hundreds(context):
    return context.get_constant(types.int64, 100)
@intrinsic
def hundreds(_context):
    return types.int64(), lambda context, *_: _hundreds(context)
@inline
def inner(x, tens=10):
    return x + tens + THOUSANDS + hundreds()
@inline
def outer(x):
    return inner(x) + 0
def not_compiled():
    return "a"
""",
    "toy_kernels": """
import toy_constants
from imnb._runtime.jit import kernel
from toy_constants import TABLE
from toy_steps import outer
@kernel
def total(pair):
    return outer(pair.first) + TABLE[0] + toy_constants.DOTTED
""",
}
TOTAL = 321_111
IN_A_PROCESS = "import toy_kernels as k; print(k.total(k.toy_constants.Pair(1, 2)))"


class Project:
    def __init__(self, folder):
        self.folder = folder
        for name, text in FILES.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert path.read_text().count(old) == 1
        path.write_text(path.read_text().replace(old, new))

    def imported(self):
        """A function that gives the kernel's answer, and whether its code came from the disk."""
        for name in FILES:
            sys.modules.pop(name, None)
        module = importlib.import_module("toy_kernels")
        return lambda: (module.total(module.toy_constants.Pair(1, 2)), bool(module.total.stats.cache_hits))

    def run(self):
        return self.imported()()

    def entries(self):
        return sorted((self.folder / "__pycache__").iterdir())

    def start(self, program):
        path = os.pathsep.join(sys.path)
        environment = os.environ | {"PYTHONPATH": path, "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-B", "-c", program]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # which misses an edit within the same second
    project = Project(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield project
    for name in FILES:
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("name", "old", "new", "more"),
    [
        pytest.param("toy_steps", "+ 0", "+ 5", 5, id="a step"),
        pytest.param("toy_steps", "x + tens", "x - tens", -20, id="a step's step"),
        pytest.param("toy_steps", "tens=10", "tens=20", 10, id="a default"),
        pytest.param("toy_steps", "100", "200", 100, id="what an intrinsic calls"),
        pytest.param("toy_constants", "1000", "2000", 1000, id="a constant"),
        pytest.param("toy_constants", "20_000", "30_000", 10_000, id="an array"),
        pytest.param("toy_constants", "300_000", "400_000", 100_000, id="a module's member"),
        pytest.param("toy_constants", "first: int\n    second", "second: int\n    first", 1, id="fields"),
    ],
)
def test_an_edit_in_another_file_reaches_the_kernel(project, name, old, new, more):
    assert project.run() == (TOTAL, False)
    project.edit(name, old, new)
    assert project.run() == (TOTAL + more, False)
    assert project.run() == (TOTAL + more, True)


def test_an_edit_that_no_kernel_reads_compiles_nothing(project):
    project.run()
    project.edit("toy_steps", '"a"', '"b"')
    project.edit("toy_constants", "UNREAD = 1", "UNREAD = 2")
    project.edit("toy_kernels", "@kernel", "# A comment\n@kernel")
    assert project.run() == (TOTAL, True)


def test_a_process_that_outlives_an_edit_does_not_pass_its_code_for_the_new(project):
    old = project.imported()
    project.edit("toy_steps", "+ 0", "+ 5")
    assert old() == (TOTAL, False)
    assert project.run() == (TOTAL + 5, False)
    assert len(project.entries()) == 1


def test_a_kernel_that_reads_what_cannot_be_watched_is_not_cached(project):
    project.edit("toy_steps", "    return context.get", "    import toy_constants\n    return context.get")
    assert [project.run(), project.run()] == [(TOTAL, False)] * 2


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_entry_is_written_again(project, kept):
    project.run()
    [entry] = project.entries()
    os.truncate(entry, int(kept * entry.stat().st_size))
    assert [project.run(), project.run()] == [(TOTAL, False), (TOTAL, True)]


def test_a_kernel_runs_after_its_folder_is_lost(project):
    run = project.imported()
    shutil.rmtree(project.folder / "__pycache__")
    (project.folder / "__pycache__").touch()
    assert run() == (TOTAL, False)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="a limit on the size of files stands in for a full disk")
def test_on_a_full_disk_a_kernel_runs_uncached_and_leaves_nothing_stale(project):
    project.run()
    project.edit("toy_steps", "+ 0", "+ 5")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert project.start(f"{full}; {IN_A_PROCESS}").communicate()[0] == f"{TOTAL + 5}\n"
    assert project.entries() == []
    assert project.run() == (TOTAL + 5, False)


@pytest.mark.slow
def test_processes_fill_one_cache_at_once(project):
    firsts = [1, 1.5, np.float32(0.25)]
    programs = [IN_A_PROCESS.replace("1", f"k.toy_constants.np.{np.array(x).dtype}({x})") for x in firsts]
    expected = [TOTAL - 1 + float(first) for first in firsts]
    processes = [project.start(program) for program in programs]
    assert [float(process.communicate()[0]) for process in processes] == expected
    project.imported()
    module = sys.modules["toy_kernels"]
    assert [module.total(module.toy_constants.Pair(first, 2)) for first in firsts] == expected
    assert len(module.total.stats.cache_hits) == 3


def test_every_kernel_of_imnb_can_be_watched():
    """One that cannot would be compiled in every process, and nothing else would tell."""
    names = [found.name for found in pkgutil.walk_packages(imnb.__path__, "imnb.")]
    sources = {name: Path(importlib.util.find_spec(name).origin).read_text("utf-8") for name in names}
    declared = {name: text.count("\n@kernel\n") for name, text in sources.items() if "\n@kernel\n" in text}
    for name, count in declared.items():
        members = vars(importlib.import_module(name)).values()
        own = [one for one in members if hasattr(one, "py_func") and one.py_func.__module__ == name]
        kernels = [one for one in own if isinstance(getattr(one._cache, "_cache_file", None), _Entries)]
        assert len(set(map(fingerprint, kernels))) == count, name
    assert len(declared) > 20
