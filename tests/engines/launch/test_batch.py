"""Requests for batch jobs. The schedulers here are stand-in scripts; ../sites has real ones."""

import contextlib
import json
import os
import shlex
import warnings

import psutil
import pytest
from engines.rank_jobs import count_ranks, run, shares

import imnb
from imnb._engines.launch.mpi_library import find_library, find_mpiexec

pytestmark = pytest.mark.slow

# The commands to submit, ask and delete; the first one's answer; the job's id.
SCHEDULERS = {
    "slurm": ("sbatch squeue scancel", "Submitted batch job 71", "71"),
    "pbs": ("qsub qstat qdel", "71.head", "71.head"),
    "sge": ("qsub qstat qdel", "Your job 71 (imnb) has been submitted", "71"),
    "lsf": ("bsub bjobs bkill", "Job <71> is submitted", "71"),
    "htcondor": ("condor_submit condor_q condor_rm", "1 job(s) submitted to cluster 71.", "71"),
}
# For each: the variable that names a job, and one with which a user chooses the cluster.
VARIABLES = {
    "slurm": ("SLURM_JOB_ID", "SLURM_CLUSTERS"),
    "pbs": ("PBS_JOBID", "PBS_SERVER"),
    "sge": ("PE_HOSTFILE", "SGE_CELL"),
    "lsf": ("LSB_JOBID", "LSB_DEFAULTQUEUE"),
    "htcondor": ("_CONDOR_JOB_AD", "_CONDOR_SCHEDD_HOST"),
}
RUN_THE_JOB = "sh job.sh >/dev/null 2>&1 &"


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("UCX_TLS", "self,sm")

    def install(launcher, submit="", status="echo Priority", answer=None):
        commands, usual, _ = SCHEDULERS[launcher]
        bodies = [f"{submit}\necho '{answer or usual}'", status, ""]
        for name, body in zip(commands.split(), bodies, strict=True):
            record = f'echo {name} "$@" >>{tmp_path}/calls\nenv -0 >{tmp_path}/{name}.env'
            (tmp_path / name).write_text(f"#!/bin/bash\n{record}\n{body}\n")
            (tmp_path / name).chmod(0o700)
        return {"launcher": launcher, "folder": tmp_path / "a folder", "address": "127.0.0.1"}

    return install


@pytest.fixture
def withdrawn(stand_in, tmp_path):
    """Ask for a job that never starts. Gives the commands that were run, and what the user was told."""

    def ask(launcher, scheduler=None, **wanted):
        seen, place = [], stand_in(launcher, **scheduler or {})
        with pytest.raises(imnb.EngineError, match=r"Still waiting in the queue .* withdrawn"):
            imnb.Engines(
                2, **place, walltime=90, mpiexec="mpiexec", timeout=0.1, progress=seen.append, **wanted
            )
        return (tmp_path / "calls").read_text().splitlines(), seen[-1].phase

    return ask


def environment_of(command, tmp_path):
    return dict(each.split("=", 1) for each in (tmp_path / f"{command}.env").read_text().split("\0")[:-1])


@pytest.mark.parametrize("inside", [False, True], ids=["on-a-login-node", "inside-another-job"])
@pytest.mark.parametrize("launcher", SCHEDULERS)
def test_a_job_is_submitted_watched_and_withdrawn_in_one_environment(
    withdrawn, tmp_path, monkeypatch, launcher, inside
):
    (commands, _, job), (outer_job, cluster) = SCHEDULERS[launcher], VARIABLES[launcher]
    kept = {cluster: "far", "PMIX_MCA_gds": "hash", "PYTHONPATH": "/the/users/own"}
    filters = ["SQUEUE_PARTITION", "SQUEUE_STATES", "SQUEUE_ACCOUNT", "SCANCEL_STATE", "LSB_BJOBS_FORMAT"]
    dropped = [*filters, "PMIX_RANK", *[outer_job] * inside]
    for name, value in (kept | dict.fromkeys(dropped, "1")).items():
        monkeypatch.setenv(name, value)
    calls, told = withdrawn(launcher)
    assert told.endswith(f"job {job} (Priority)")
    assert calls[-1] == f"{commands.split()[-1]} {job}"
    assert list((tmp_path / "a folder").iterdir()) == []
    for command in commands.split():
        environment = environment_of(command, tmp_path)
        assert kept.items() <= environment.items() and not environment.keys() & set(dropped), command


@pytest.mark.parametrize(
    ("launcher", "options", "answer", "route"),
    [
        ("slurm", "--clusters=near,far", "Submitted batch job 71 on cluster far", "--clusters=far"),
        ("slurm", "--parsable -Mall", "71;far", "--clusters=far"),
        ("slurm", "-M far", None, "--clusters=far"),
        ("htcondor", "-name far -pool wide", None, "-name far -pool wide"),
        ("htcondor", "-remote far", None, "-name far"),
        ("pbs", "-q work@far", "71.far", "71.far"),
    ],
)
def test_a_job_on_another_cluster_is_watched_and_deleted_there(withdrawn, launcher, options, answer, route):
    (_, *later), _ = withdrawn(launcher, {"answer": answer}, options=options)
    assert len(later) >= 2 and all(call.split(" ", 1)[1].startswith(route) for call in later)


def test_a_status_command_that_fails_does_not_end_the_wait(withdrawn):
    assert withdrawn("slurm", {"status": "exit 1"})[1].endswith("job 71")


@pytest.mark.parametrize("launcher", SCHEDULERS)
def test_only_the_engines_get_the_import_path(stand_in, tmp_path, monkeypatch, launcher):
    """The engines import a module that only this process can find, and keep to what they were granted."""
    (tmp_path / f"only_{launcher}.py").write_text("def job(_, site):\n    import sys\n    return sys.path\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", "/the/users/own")
    mpiexec = f"""sh -c 'env -0 >{tmp_path}/mpiexec.env; exec "$@"' sh {local_mpiexec()}"""
    wanted = {"setup": f"env -0 >{tmp_path}/setup.env", "mpiexec": mpiexec, "cores": 1, "memory": "1GB"}
    with (
        imnb.Engines(1, **stand_in(launcher, RUN_THE_JOB), **wanted, progress=False) as engines,
        ending(engines),
    ):
        path = run(engines, __import__(f"only_{launcher}").job)
        [(cores, memory, _)] = run(engines, shares)
    assert path.index(str(tmp_path)) < path.index(os.path.dirname(json.__path__[0]))
    assert cores == 1 and 0 < memory < 1e9
    for program in ("setup", "mpiexec"):
        assert environment_of(program, tmp_path)["PYTHONPATH"] == "/the/users/own"


@pytest.mark.parametrize("launcher", ["pbs", "lsf"])
def test_a_log_that_would_come_after_the_job_is_written_by_the_job(stand_in, tmp_path, launcher):
    place = stand_in(launcher, "sh job.sh >/dev/null 2>&1", status="echo Unknown Job, not found")
    template = "#!/bin/bash\n#PBS -m n\n\n#BSUB -x\necho no such module; exit 1\n{engines}\n"
    with pytest.raises(imnb.EngineError, match=r"(?s)left the queue.*no such module"):
        imnb.Engines(2, **place, template=template, progress=False)
    assert f"-o {os.devnull}" in (tmp_path / "calls").read_text()


def test_engines_that_are_not_where_they_were_asked_for_are_reported(stand_in):
    place = stand_in("lsf", RUN_THE_JOB) | {"mpiexec": local_mpiexec(), "progress": False}
    with pytest.warns(
        UserWarning, match="nodes=2 asks for 1 of the engines on each host, but there are 2 on "
    ):
        engines = imnb.Engines(2, nodes=2, **place)
    with engines, ending(engines):
        assert run(engines, count_ranks) == 2


def local_mpiexec():
    return shlex.join(find_mpiexec(find_library(), one_host=True))


@contextlib.contextmanager
def ending(engines):
    """The stand-ins' commands to delete a job end nothing."""
    try:
        yield
    finally:
        for pid in engines.pids:
            psutil.Process(pid).kill()


def test_a_template_runs_the_engines(stand_in, tmp_path):
    place = stand_in("pbs", submit='for script; do :; done\n"$script" >/dev/null 2>&1 &')
    template = f"#!/bin/sh\ntouch {tmp_path}/prepared\n{{engines}}\n"
    mpiexec = local_mpiexec() + " -n {n} env A='b c'"
    with warnings.catch_warnings(action="error", category=UserWarning):
        engines = imnb.Engines(2, **place, nodes=1, template=template, mpiexec=mpiexec)
    with engines, ending(engines):
        assert repr(engines) == "<2 engines in PBS job 71.head: running>"
        assert run(engines, count_ranks) == 2 and (tmp_path / "prepared").exists()


@pytest.mark.parametrize(
    ("scheduler", "message"),
    [
        ({"submit": "echo 'invalid account' >&2; exit 1"}, "Slurm refused the job: invalid account"),
        ({"status": "echo CLUSTER: far"}, "job 71 left the queue without starting"),
        ({"status": "true"}, "job 71 left the queue without starting"),
    ],
)
def test_a_job_that_will_not_run_is_explained(stand_in, scheduler, message):
    with pytest.raises(imnb.EngineError, match=message):
        imnb.Engines(2, **stand_in("slurm", **scheduler), walltime=5, progress=False)
