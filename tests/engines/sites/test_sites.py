"""Real Slurm, Grid Engine, Open MPI and two hosts. `.ci/sites` installs them and runs these, as root."""

import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from engines.rank_jobs import finished
from engines.sites.gridengine import start_gridengine
from engines.sites.two_hosts import TwoHosts

pytestmark = pytest.mark.skipif("IMNB_TEST_SITES" not in os.environ, reason="needs root; run .ci/sites")
PORTAL = ("srun", "--ntasks=1", "--cpus-per-task=4", "--nodelist=north")


@pytest.fixture(scope="module")
def hosts(tmp_path_factory):
    with TwoHosts(tmp_path_factory.mktemp("site")) as hosts:
        hosts.environment |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        yield hosts.start()


@pytest.fixture(scope="module")
def slurm(hosts):
    return hosts.start_slurm()


@pytest.fixture(scope="module")
def gridengine(hosts):
    return start_gridengine(hosts)


@pytest.fixture(scope="module")
def without_the_wheel(tmp_path_factory):
    """The Python of an environment with all of this one's packages but mpich."""
    folder, packages = tmp_path_factory.mktemp("environment"), Path(sysconfig.get_path("purelib"))
    venv.create(folder, symlinks=True)
    for package in packages.iterdir():
        target = folder / packages.relative_to(sys.prefix) / package.name
        if package.name == "mpi4py":  # it looks for a library near its own files
            shutil.copytree(package, target)
        elif not package.name.startswith("mpich"):
            target.symlink_to(package)
    return folder / "bin/python"


def play(hosts, scenario, *before, python=sys.executable):
    code = f"from engines.sites.scenarios import *; {scenario}"
    done = finished(*hosts.on("north"), *before, python, "-c", code, env=hosts.environment)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("order", [("north", "south"), ("south", "north")], ids=["rank-0-near", "rank-0-far"])
def test_across_two_hosts(hosts, order):
    hydra = Path(sysconfig.get_path("scripts"), "mpiexec.hydra")
    mpiexec = f"{hydra} -launcher rsh -launcher-exec {hosts.remote_shell()}"
    play(hosts, f"across_hosts({mpiexec!r}, *{order})")


def test_open_mpi(hosts, without_the_wheel):
    play(hosts, "on_open_mpi()", "env", "-u", "OMPI_MCA_btl", python=without_the_wheel)


def test_slurm_batch_job(slurm):
    play(slurm, "batch_job()")


def test_slurm_batch_job_on_open_mpi(slurm, without_the_wheel):
    play(slurm, "batch_job()", python=without_the_wheel)


def test_slurm_queue_that_never_starts(slurm):
    play(slurm, "closed_queue()")


def test_slurm_allocation_of_a_portal(slurm):
    play(slurm, "inside_an_allocation(memory='2GB')", *PORTAL)


def test_slurm_allocation_on_open_mpi(slurm, without_the_wheel):
    play(slurm, "inside_an_allocation()", *PORTAL, python=without_the_wheel)


@pytest.mark.parametrize("with_children", [False, True], ids=["kernel", "whole-session"])
def test_slurm_job_ends_after_a_kill(slurm, with_children):
    play(slurm, f"the_job_ends_with_its_kernel({with_children})")


def test_a_shell_in_a_step_of_four_tasks(slurm):
    play(slurm, "in_an_srun_shell()")


def test_gridengine_batch_job(gridengine):
    play(gridengine, "gridengine_job()")


def test_gridengine_batch_job_on_open_mpi(gridengine, without_the_wheel):
    play(gridengine, "gridengine_job()", python=without_the_wheel)


def test_gridengine_queue_that_never_starts(gridengine):
    play(gridengine, "gridengine_full()")


@pytest.mark.parametrize("launcher", ["lsf", "pbs"])
def test_hydra_places_engines_by_the_variables_of_an_allocation(hosts, launcher):
    play(hosts, f"inside_a_pretended_allocation({launcher!r}, {str(hosts.remote_shell())!r})")


def test_srun_without_a_notebook(slurm):
    play(slurm, "without_a_notebook('srun', '--mpi=pmi2', '--nodes=2', '--ntasks=2')")
