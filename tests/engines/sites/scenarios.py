"""What a user does at a site. test_sites.py runs each in a process of its own, on the host "north"."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import psutil
import pytest
from engines.rank_jobs import (
    WORLD_SIZE,
    count_ranks,
    die_on,
    eventually,
    finished,
    forever,
    graph_copies,
    run,
    shares,
)
from engines.sites.two_hosts import bytes_sent

import imnb
from imnb._engines.launch.mpi_library import find_library, find_mpiexec
from imnb._runtime.control import Control


def queue():
    return subprocess.check_output(["squeue", "--noheader"], text=True)


def same_seeds_as_one_process(engines):
    graph = imnb.datasets.karate()
    for selector in ("greediris", "ripples"):
        together = imnb.maximize(graph, 3, selector=selector, engines=engines)
        assert together.seeds == imnb.maximize(graph, 3, selector=selector).seeds


def across_hosts(mpiexec, first, second):
    with imnb.Engines(4, "mpiexec", mpiexec=f"{mpiexec} -hosts {first}:2,{second}:2") as engines:
        assert engines.hosts == [first, first, second, second]
        graph, before = imnb.load(np.random.default_rng(0).integers(50_000, size=(10**6, 2))), bytes_sent()
        copies = run(engines, graph_copies, graph=graph)
        run(engines, count_ranks, graph=graph)
        assert copies[0] == copies[1] != copies[2] == copies[3]
        assert 1 < (bytes_sent() - before) / (8 * graph.m) < 1.5
        same_seeds_as_one_process(engines)


def batch_job():
    with imnb.Engines(2, "slurm", nodes=2, cores=1, memory="2GB", walltime=15, queue="main") as engines:
        assert engines.hosts == ["north", "south"] and "imnb" in queue()
        assert all(cores == 1 and 0 < memory < 2e9 for cores, memory, _ in run(engines, shares))
        same_seeds_as_one_process(engines)
        first = repr(engines)
        with pytest.raises(imnb.EngineError):
            run(engines, die_on, 1)
        assert run(engines, count_ranks) == 2 and repr(engines) != first
    assert eventually(lambda: not queue())


def closed_queue():
    os.environ |= {"SQUEUE_PARTITION": "main", "SQUEUE_STATES": "running", "SCANCEL_PARTITION": "main"}
    with pytest.raises(imnb.EngineError, match=r"Still waiting in the queue .*PartitionDown"):
        imnb.Engines(2, "slurm", queue="closed", timeout=5)
    del os.environ["SQUEUE_PARTITION"], os.environ["SQUEUE_STATES"]
    assert eventually(lambda: not queue())
    with pytest.raises(imnb.EngineError, match=r"refused the job.*partition"):
        imnb.Engines(2, "slurm", queue="absent")


def inside_an_allocation(**wanted):
    with imnb.Engines(2, "slurm", setup="export PREPARED=1", **wanted) as engines:
        assert "allocation" in repr(engines) and len(queue().splitlines()) == 1
        assert "PREPARED" in psutil.Process(engines.pids[0]).environ()
        if wanted:
            started = [" ".join(one.cmdline()) for one in psutil.Process().children(recursive=True)]
            assert any(re.search(r"srun.*--cpus-per-task=2 --mem-per-cpu.954M", line) for line in started)
        same_seeds_as_one_process(engines)
    same_seeds_as_one_process(2)


def in_an_srun_shell():
    """PMI's variables are there too, as at a site whose default it is, so starting MPI would hang."""
    ask = shlex.join([sys.executable, "-c", WORLD_SIZE])
    mpiexec = shlex.join(find_mpiexec(find_library(), one_host=True))
    typed = f"{ask} >alone; srun --overlap --mpi=pmi2 -n 2 {ask} >srun; {mpiexec} -n 2 {ask} >mpiexec; exit\n"
    keyboard, terminal = os.openpty()
    command = ["srun", "--mpi=pmi2", "--ntasks=4", "--nodelist=north", "--pty", "bash", "--norc"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as shell:
        os.read(keyboard, 1000)  # the prompt
        os.write(keyboard, typed.encode())
        assert shell.wait(120) == 0
    assert [re.findall(r"None|\d", Path(name).read_text()) for name in ("alone", "srun", "mpiexec")] == [
        ["None"],
        ["2", "2"],
        ["2", "2"],
    ]


def gridengine_job():
    with imnb.Engines(2, "sge", cores=4, memory="8GB", walltime=15, queue="main") as engines:
        assert sorted(engines.hosts) == ["north", "south"] and "imnb" in qstat()
        assert "h_vmem=1908M" in qstat("-j", "imnb")
        same_seeds_as_one_process(engines)
    assert eventually(lambda: not qstat(), 120)


def gridengine_full():
    with pytest.raises(imnb.EngineError, match="Still waiting in the queue as SGE job"):
        imnb.Engines(2, "sge", options="-h", timeout=3)
    assert eventually(lambda: not qstat())
    with pytest.raises(imnb.EngineError, match=r"refused the job.*absent"):
        imnb.Engines(2, "sge", queue="absent")


def qstat(*flags):
    return subprocess.check_output(["qstat", *flags], text=True)


def inside_a_pretended_allocation(launcher, remote_shell):
    Path("nodes").write_text("north\n" * 4 + "south\n" * 4)
    os.environ |= {
        "lsf": {"LSB_JOBID": "7", "LSB_MCPU_HOSTS": "north 4 south 4"},
        "pbs": {"PBS_JOBID": "7", "PBS_NODEFILE": os.path.abspath("nodes")},
    }[launcher]
    os.environ |= {"HYDRA_LAUNCHER": "rsh", "HYDRA_LAUNCHER_EXEC": remote_shell}
    with imnb.Engines(2, launcher) as engines:
        assert engines.hosts == ["north", "south"]


def killed_mid_run(with_children):
    def die(_):
        for child in psutil.Process().children() if with_children else []:
            child.kill()
        os.kill(os.getpid(), 9)

    run(imnb.Engines(2, "slurm"), forever, control=Control(die))


def the_job_ends_with_its_kernel(with_children):
    code = f"from engines.sites.scenarios import *; killed_mid_run({with_children})"
    done = finished(sys.executable, "-c", code)
    assert done.returncode == -9, done.stderr
    assert eventually(lambda: not queue(), 150)


def without_a_notebook(*launcher):
    imnb.datasets.karate().edges().to_csv("karate.csv", index=False)
    command = "import sys; from imnb._cli import main; sys.exit(main())"
    done = finished(*launcher, sys.executable, "-c", command, "run", "karate.csv", "-k", 3, "--out", "r.json")
    assert done.returncode == 0, done.stderr
    saved = imnb.Result.load("r.json")
    assert saved.seeds == imnb.maximize("karate.csv", 3, selector="greediris").seeds
    assert saved.traffic["collectives"] > 0


def on_open_mpi():
    from imnb._cli.doctor import run as doctor

    assert find_library().vendor == "Open MPI" and not Path(sysconfig.get_path("scripts"), "mpiexec").exists()
    assert doctor() == 0
    with imnb.Engines(3) as engines:
        same_seeds_as_one_process(engines)
        # Open MPI's own launcher listens on every interface, whatever it is told.
        family = [one for one in psutil.Process().children(recursive=True) if "mpiexec" not in one.name()]
        listening = {
            each.laddr.ip for one in family for each in one.net_connections() if each.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}, listening
        with pytest.raises(imnb.EngineError):
            run(engines, die_on, 1)
    without_a_notebook("mpiexec.openmpi", "--oversubscribe", "-n", 2)
