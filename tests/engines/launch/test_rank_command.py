"""The command that starts ranks inside a job. The tests in ../sites run such commands across two hosts."""

import os
from pathlib import Path

import pytest

from imnb._engines.launch import rank_command as module
from imnb._engines.launch.mpi_library import OPEN_MPI, Library
from imnb._engines.launch.rank_command import rank_command, ranks_by_host
from imnb._engines.launch.request import checked


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.defpath}")
    monkeypatch.setattr(module, "find_library", lambda: Library("MPICH", "4", ""))

    def install(name, says):
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{says}'\n")
        (tmp_path / name).chmod(0o700)

    return install


@pytest.mark.parametrize(
    ("slots", "count", "expected"),
    [([4, 4], 2, [1, 1]), ([8, 4], 3, [2, 1]), ([4, 4], 3, [2, 1]), ([1, 8], 2, [0, 2]), ([1, 1], 4, [2, 2])],
)
def test_ranks_follow_the_slots(slots, count, expected):
    ranks = ranks_by_host(dict(zip("ab", slots, strict=True)), count)
    assert [ranks["a"], ranks["b"]] == expected and 0 not in ranks.values()


@pytest.mark.parametrize("vendor", ["MPICH", OPEN_MPI])
@pytest.mark.parametrize("launcher", ["slurm", "pbs", "sge", "lsf"])
def test_two_engines_on_two_hosts_of_four_slots_get_one_each(program, monkeypatch, launcher, vendor):
    monkeypatch.setattr(module, "find_library", lambda: Library(vendor, "4", ""))
    program("launch", "Open MPI" if vendor == OPEN_MPI else "HYDRA")
    program("scontrol", "north\nsouth")
    Path("pbs").write_text("north\n" * 4 + "south\n" * 4)
    Path("sge").write_text("north 4 all.q@north UNDEFINED\nsouth 2 a.q@south 0,1\nsouth 2 b.q@south 0,2\n")
    variables = {"PBS_NODEFILE": "pbs", "PE_HOSTFILE": "sge", "LSB_MCPU_HOSTS": "north 4 south 4 "}
    for name, value in (variables | {"SLURM_JOB_CPUS_PER_NODE": "4(x2)", "IMNB_MPIEXEC": "launch"}).items():
        monkeypatch.setenv(name, value)
    *_, flag, places, _, _ = rank_command(checked({"n": 2, "launcher": launcher, "cores": 4}))
    if vendor == OPEN_MPI:
        assert (flag, places) == ("--host", "north:1,south:1")
    else:
        assert (flag, Path(places).read_text()) == ("-machinefile", "north:1\nsouth:1\n")


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ({}, "--cpus-per-task=16 --mem-per-cpu 512M"),
        ({"cores": 2}, "--cpus-per-task=2 --mem-per-cpu 4096M"),
        ({"nodes": 1}, "--cpus-per-task=16 --nodes 1 --ntasks-per-node 2 --mem 16384M"),
    ],
)
def test_memory_inside_a_slurm_allocation_is_for_each_engine(program, monkeypatch, wanted, words):
    program("srun", "pmi2")
    monkeypatch.setenv("SLURM_JOB_CPUS_PER_NODE", "32")
    assert " ".join(
        rank_command(checked({"n": 2, "launcher": "slurm", "memory": "8GiB", **wanted}))
    ).endswith(words)
