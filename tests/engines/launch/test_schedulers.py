import pytest

from imnb._engines.launch.request import checked
from imnb._engines.launch.schedulers import SCHEDULERS


@pytest.mark.parametrize(
    ("launcher", "wanted", "words"),
    [
        ("slurm", {"cores": 3}, "--cpus-per-task 3 --time 90 --account a1 --mem-per-cpu 2048M"),
        ("slurm", {"cores": 3, "nodes": 1}, "--ntasks-per-node 2 --mem 12288M"),
        ("slurm", {"options": "-c 6"}, "--mem-per-cpu 1024M"),
        ("slurm", {"template": "#!/bin/sh\n#SBATCH --cpus-per-task=6\n{engines}"}, "--mem-per-cpu 1024M"),
        ("pbs", {"cores": 3}, "select=2:ncpus=3:mpiprocs=1:mem=6144mb -l walltime=01:30:00 -A a1"),
        ("pbs", {"cores": 3, "nodes": 1}, "select=1:ncpus=6:mpiprocs=2:mem=12288mb -l place=scatter"),
        ("sge", {"cores": 3}, "-pe mpi 6"),
        ("sge", {"cores": 3}, "h_vmem=2048M -l h_rt=01:30:00 -A a1"),
        ("sge", {"options": "-pe orte 12"}, "h_vmem=1024M"),
        ("sge", {"template": "#$ -pe orte 12-24\n{engines}"}, "h_vmem=1024M"),
        ("lsf", {"cores": 3}, "-n 6 -R span[block=3] -R rusage[mem=2048MB/task] -W 01:30 -P a1"),
        ("lsf", {"cores": 3, "nodes": 1}, "-n 6 -R span[ptile=6] -R rusage[mem=12288MB/host]"),
        ("lsf", {"cores": 3, "options": "-R span[hosts=1]"}, "-n 6 -R rusage[mem=2048MB/task]"),
        ("lsf", {"template": "#BSUB -n 12\n{engines}"}, "rusage[mem=1024MB/task]"),
        (
            "htcondor",
            {"cores": 3},
            "request_cpus = 6\nrequest_memory = 12288\nallowed_execute_duration = 5400",
        ),
    ],
)
def test_each_engine_is_asked_its_memory_once(tmp_path, launcher, wanted, words):
    request = checked({"n": 2, "memory": "6GiB", "walltime": "01:30:00", "account": "a1", **wanted})
    flags = SCHEDULERS[launcher].submission(request, tmp_path / "job.sh", tmp_path / "job.log")
    assert words in " ".join([*flags, *(file.read_text() for file in tmp_path.iterdir())])
