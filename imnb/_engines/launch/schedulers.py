"""How each batch system spells a request. The commands that submit and delete a job are ipyparallel's."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from imnb._engines.launch.request import Request


class Scheduler(NamedTuple):
    name: str  # as in ipyparallel's launcher classes
    inside: str  # the variable that names the job which this process is in
    inherited: tuple[str, ...]  # prefixes of the variables that describe that job
    submission: Callable[
        [Request, Path, Path], list[str]
    ]  # from the script and the log, what follows the command
    job_id: str  # finds the id in what submitting prints
    status: tuple[str, ...]  # followed by the id, prints the job's state
    gone: str  # matches what that prints about a job that is over
    unsupported: tuple[str, ...] = ("qos",)

    def command(self, action: str) -> list[str]:
        """For "submit" or "delete"."""
        from ipyparallel.cluster import launcher

        return list(
            getattr(launcher, f"{self.name}EngineSetLauncher").class_traits()[f"{action}_command"].default()
        )


def _flags(*pairs: tuple[str, Any]) -> list[str]:
    """Each flag followed by its value, if it has one."""
    return [word for flag, value in pairs if value for word in (flag, str(value))]


def _clock(minutes: int | None, ending: str = ":00") -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}{ending}" if minutes else ""


def _per_core(request: Request, unit: str) -> str:
    return f"{-(-request.memory // (request.cores or 1))}{unit}" if request.memory else ""


def slurm_shape(request: Request) -> list[str]:
    """The flags that mean the same to sbatch and to srun."""
    flags = _flags(
        ("--nodes", request.nodes),
        ("--ntasks-per-node", request.nodes and request.per_node),
        ("--mem", request.memory and request.nodes and f"{request.memory * request.per_node}M"),
        ("--mem-per-cpu", not request.nodes and _per_core(request, "M")),
    )
    return [*flags, *request.options]


def _slurm(request: Request, script: Path, log: Path) -> list[str]:
    flags = _flags(
        ("--job-name", "imnb"),
        ("--output", str(log).replace("%", "%%")),
        ("--ntasks", request.n),
        ("--cpus-per-task", request.cores),
        ("--time", request.walltime),
        ("--partition", request.queue),
        ("--account", request.account),
        ("--qos", request.qos),
    )
    return ["--no-requeue", *flags, *slurm_shape(request), str(script)]


def _pbs(request: Request, script: Path, log: Path) -> list[str]:
    each = request.per_node
    chunks = f"select={request.n // each}:ncpus={each * (request.cores or 1)}:mpiprocs={each}"
    memory = f":mem={each * request.memory}mb" if request.memory else ""
    flags = _flags(
        ("-N", "imnb"),
        ("-j", "oe"),
        ("-o", log),
        ("-l", not request.template and chunks + memory),
        ("-l", request.nodes and "place=scatter"),
        ("-l", request.walltime and f"walltime={_clock(request.walltime)}"),
        ("-q", request.queue),
        ("-A", request.account),
    )
    return ["-V", *flags, *request.options, str(script)]


def _sge(request: Request, script: Path, log: Path) -> list[str]:
    own_slots = request.template or "-pe" in request.options  # sites name their parallel environments freely
    slots = [] if own_slots else ["-pe", "mpi", str(request.n * (request.cores or 1))]
    flags = _flags(
        ("-N", "imnb"),
        ("-S", "/bin/bash"),
        ("-j", "y"),
        ("-o", log),
        ("-l", request.memory and f"h_vmem={_per_core(request, 'M')}"),
        ("-l", request.walltime and f"h_rt={_clock(request.walltime)}"),
        ("-q", request.queue),
        ("-A", request.account),
    )
    return ["-V", *slots, *flags, *request.options, str(script)]


def _lsf(request: Request, script: Path, log: Path) -> list[str]:
    cores = request.cores or 1
    flags = _flags(
        ("-J", "imnb"),
        ("-o", log),
        ("-n", not request.template and request.n * cores),
        ("-R", request.nodes and f"span[ptile={request.per_node * cores}]"),
        ("-R", request.memory and f"rusage[mem={_per_core(request, 'MB')}]"),
        ("-W", _clock(request.walltime, "")),
        ("-q", request.queue),
        ("-P", request.account),
    )
    return [*flags, *request.options]  # bsub reads the script from its standard input


def _htcondor(request: Request, script: Path, log: Path) -> list[str]:
    """One slot for all the engines, on a host that shares this one's files."""
    entries = {
        "executable": script,
        "should_transfer_files": "NO",
        "getenv": "True",
        "error": log,
        "request_cpus": request.n * (request.cores or 1),
        "request_memory": request.memory and request.n * request.memory,
        "allowed_execute_duration": request.walltime and 60 * request.walltime,
        "accounting_group": request.account,
    }
    description = script.with_suffix(".sub")
    lines = [f"{name} = {value}" for name, value in entries.items() if value]
    description.write_text("\n".join([*lines, "queue", ""]))
    return [*request.options, str(description)]


SCHEDULERS = {
    "slurm": Scheduler(
        "Slurm",
        "SLURM_JOB_ID",
        ("SLURM_", "SRUN_"),
        _slurm,
        r"(?m)^(?:Submitted batch job )?(\d+)\b",
        ("squeue", "--noheader", "--format=%r", "--jobs"),
        r"\A\s*\Z|Invalid job id",
        unsupported=(),
    ),
    "pbs": Scheduler(
        "PBS", "PBS_JOBID", ("PBS_",), _pbs, r"(?m)^(\d+\S*)$", ("qstat",), "Unknown Job|has finished"
    ),
    "sge": Scheduler(
        "SGE",
        "PE_HOSTFILE",
        ("PE_",),
        _sge,
        r"Your job (\d+)",
        ("qstat", "-j"),
        "do not exist",
        ("qos", "nodes"),
    ),
    "lsf": Scheduler(
        "LSF", "LSB_JOBID", ("LSB_",), _lsf, r"Job <(\d+)>", ("bjobs",), r"\b(DONE|EXIT)\b|not found"
    ),
    "htcondor": Scheduler(
        "HTCondor",
        "_CONDOR_JOB_AD",
        ("_CONDOR_",),
        _htcondor,
        r"cluster (\d+)",
        ("condor_q", "-af:j", "JobStatus", "-nobatch"),
        r"\A\s*\Z",
        ("qos", "nodes", "queue"),
    ),
}
