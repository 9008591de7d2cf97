import os

import psutil
import pytest

from imnb._runtime import resources
from imnb._runtime.resources import usable_cores, usable_memory

GIB = 2**30


@pytest.fixture(autouse=True)
def host(tmp_path, monkeypatch):
    """A host with 16 processors, whose /proc and cgroup files a test writes."""
    for name in list(os.environ):
        if name.startswith("SLURM_") or name in ("CPU_LIMIT", "MEM_LIMIT"):
            monkeypatch.delenv(name)
    monkeypatch.setattr(resources, "_PROC", tmp_path)
    monkeypatch.setattr(resources, "allowed_cpus", lambda: frozenset(range(16)))

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(text).replace("@", str(tmp_path)))

    return write


def test_ranks_share_only_the_processors_that_they_have_in_common():
    mine, others = frozenset(range(16)), frozenset(range(16, 32))
    assert usable_cores() == 16
    assert usable_cores([mine] * 3) == 5
    assert usable_cores([mine, others]) == 16


@pytest.mark.parametrize(
    ("name", "value", "alone", "among_two"),
    [("SLURM_CPUS_PER_TASK", 6, 6, 6), ("SLURM_CPUS_ON_NODE", 6, 6, 3), ("CPU_LIMIT", 2.5, 2, 1)],
)
def test_granted_cores(monkeypatch, name, value, alone, among_two):
    monkeypatch.setenv(name, str(value))
    assert (usable_cores(), usable_cores([frozenset(range(16))] * 2)) == (alone, among_two)


def test_granted_memory_is_divided_and_what_is_held_is_taken_off(monkeypatch):
    held = psutil.Process().memory_info().rss
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "4")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", str(held // 2**21 + 64))
    assert usable_memory(2) == pytest.approx(128 * 2**20, rel=0.1)


@pytest.mark.parametrize(("binding", "other"), [("max", "high"), ("high", "max")])
def test_a_limit_on_a_parent_cgroup_binds_and_file_cache_is_free(host, binding, other):
    host(
        {
            "cgroup": "0::/job/step\n",
            "mountinfo": "1 0 0:1 / @/fs rw - cgroup2 cgroup2 rw\n",
            "fs/job/step/cpu.max": "max 100000",
            "fs/job/step/memory.max": "max",
            "fs/job/cpu.max": "400000 100000",
            f"fs/job/memory.{binding}": GIB,
            f"fs/job/memory.{other}": 2 * GIB,
            "fs/job/memory.current": GIB * 3 // 4,
            "fs/job/memory.stat": f"anon 5\ninactive_file {GIB // 4}\n",
        }
    )
    assert (usable_cores(), usable_memory(), usable_memory(2)) == (4, GIB // 2, GIB // 4)


def test_the_first_version_of_cgroups_in_a_container(host):
    host(
        {
            "cgroup": "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n",
            "mountinfo": "1 0 0:1 /docker/a @/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
            "2 0 0:2 /docker/a @/memory rw - cgroup cgroup rw,memory\n",
            "cpu/cpu.cfs_quota_us": 300000,
            "cpu/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": GIB,
            "memory/memory.usage_in_bytes": GIB // 2,
        }
    )
    assert (usable_cores(), usable_memory()) == (3, GIB // 2)
