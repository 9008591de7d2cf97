import pytest
from engines.rank_jobs import IMNB, environment, finished

from imnb._engines.launch.mpi_library import find_library

pytestmark = pytest.mark.slow


def test_the_doctor_reports_the_set_up_and_runs_a_job():
    done = finished(IMNB, "doctor")
    assert done.returncode == 0, done.stdout
    for part in (find_library().version, "Launcher", "THREAD_", "Cores", "Memory", "same seeds"):
        assert part in done.stdout


def test_the_doctor_names_a_missing_library():
    done = finished(IMNB, "doctor", env=environment(MPI4PY_LIBMPI="/nonexistent/libmpi.so"))
    assert done.returncode == 1 and "pip install mpich" in done.stdout


def test_the_doctor_names_a_launcher_of_another_library(tmp_path):
    other = "HYDRA build details" if find_library().vendor == "Open MPI" else "mpiexec (OpenRTE) 4.1.4"
    launcher = tmp_path / "mpiexec"
    launcher.write_text(f"#!/bin/sh\necho '{other}'\n")
    launcher.chmod(0o700)
    done = finished(IMNB, "doctor", env=environment(IMNB_MPIEXEC=str(launcher)))
    assert done.returncode == 1 and f"but {launcher} is a launcher of" in done.stdout
