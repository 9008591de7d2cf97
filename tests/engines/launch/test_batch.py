"""Requests for batch jobs. The schedulers here are stand-in scripts; test_sites.py has a real Slurm."""

import os
import shlex

import pytest
from engines.rank_jobs import count_ranks, run

import imnb
from imnb._engines.launch.mpi_library import find_library, find_mpiexec

pytestmark = pytest.mark.slow

WANTED = {"cores": 3, "memory": "6GiB", "walltime": "01:30:00", "account": "a1"}

# The commands to submit, ask and delete; the first one's answer; the job's id; words of the request.
SCHEDULERS = {
    "slurm": (
        "sbatch squeue scancel",
        "Submitted batch job 71",
        "71",
        "--time 90 --account a1 --mem-per-cpu 2048M",
    ),
    "pbs": ("qsub qstat qdel", "71.head", "71.head", "select=2:ncpus=3:mpiprocs=1:mem=6144mb"),
    "sge": ("qsub qstat qdel", "Your job 71 (imnb) has been submitted", "71", "-pe mpi 6"),
    "lsf": ("bsub bjobs bkill", "Job <71> is submitted", "71", "-n 6 -R rusage[mem=2048MB] -W 01:30"),
    "htcondor": ("condor_submit condor_q condor_rm", "1 job(s) submitted to cluster 71.", "71", "job.sub"),
}


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("UCX_TLS", "self,sm")

    def install(launcher, submit="", status="echo Priority"):
        commands, answer, *_ = SCHEDULERS[launcher]
        for name, body in zip(commands.split(), [f"{submit}\necho '{answer}'", status, ""], strict=True):
            (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >>{tmp_path}/calls\n{body}\n')
            (tmp_path / name).chmod(0o700)
        return {"launcher": launcher, "folder": tmp_path / "a folder", "address": "127.0.0.1"}

    return install


@pytest.mark.parametrize("launcher", SCHEDULERS)
def test_a_wait_in_the_queue_is_shown_and_then_withdrawn(stand_in, tmp_path, launcher):
    commands, _, job, words = SCHEDULERS[launcher]
    seen = []
    with pytest.raises(imnb.EngineError, match=r"Still waiting in the queue .* withdrawn"):
        imnb.Engines(2, **stand_in(launcher), **WANTED, mpiexec="mpiexec", timeout=0.3, progress=seen.append)
    assert seen[-1].phase.endswith(f"job {job} (Priority)")
    calls = (tmp_path / "calls").read_text().splitlines()
    assert words in calls[0]
    assert calls[-1] == f"{commands.split()[-1]} {job}"
    assert list((tmp_path / "a folder").iterdir()) == []


def test_a_template_runs_the_engines(stand_in, tmp_path):
    place = stand_in("pbs", submit='for script; do :; done\n"$script" >/dev/null 2>&1 &')
    template = f"#!/bin/sh\ntouch {tmp_path}/prepared\n{{engines}}\n"
    mpiexec = shlex.join(find_mpiexec(find_library(), one_host=True))
    with imnb.Engines(2, **place, template=template, mpiexec=mpiexec + " -n {n} env A='b c'") as engines:
        assert repr(engines) == "<2 engines in PBS job 71.head: running>"
        assert run(engines, count_ranks) == 2 and (tmp_path / "prepared").exists()
        for pid in engines.pids:
            os.kill(pid, 9)  # the stand-in qdel ends nothing


@pytest.mark.parametrize(
    ("scheduler", "message"),
    [
        ({"submit": "echo 'invalid account' >&2; exit 1"}, "Slurm refused the job: invalid account"),
        ({"status": "true"}, "job 71 left the queue without starting"),
    ],
)
def test_a_job_that_will_not_run_is_explained(stand_in, scheduler, message):
    with pytest.raises(imnb.EngineError, match=message):
        imnb.Engines(2, **stand_in("slurm", **scheduler), walltime=5, progress=False)
