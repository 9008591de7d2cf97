"""How each batch system spells a request, and how a job is then found again."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from imnb._engines.launch.htcondor_environment import getenv
from imnb._engines.launch.request import Request


class Scheduler(NamedTuple):
    name: str
    inside: str  # the variable that names the job which this process is in
    job_variables: str  # matches those that describe that job, but not the user's and the site's settings
    submit: str
    submission: Callable[[Request, Path, Path], list[str]]  # what follows `submit`, for a script and a log
    job_id: str  # finds the id in what submitting prints
    status: tuple[str, ...]  # with the id, prints the job's state
    gone: str  # matches what that prints about a job that is over
    delete: str
    unsupported: tuple[str, ...] = ("qos",)
    # From what submitting printed, the flags that lead `status` and `delete` to the same cluster.
    route: Callable[[Request, str], list[str]] = lambda request, answer: []
    late_log: bool = False  # it would write the log when the job has ended, and the folder is gone


def _option(request: Request, pattern: str) -> str:
    """The value that the user's own flags give after `pattern`. Options override a template's directives."""
    directives = re.findall(r"(?m)^#(?:SBATCH|BSUB|\$)(.*)", request.template or "")
    values = re.findall(rf"(?:^|\s)(?:{pattern})(\S+)", " ".join([*directives, *request.options]))
    return values[-1] if values else ""


def _count(request: Request, pattern: str) -> int:
    """Such a value as a number. Of a range it is the start, which is all that the job is sure to get."""
    return int(re.split(r"\D", _option(request, pattern))[0] or 0)


def _flags(*pairs: tuple[str, Any]) -> list[str]:
    """Each flag followed by its value, if it has one."""
    return [word for flag, value in pairs if value for word in (flag, str(value))]


def _clock(minutes: int | None, ending: str = ":00") -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}{ending}" if minutes else ""


def _per_slot(request: Request, slots: int) -> int | None:
    """The mebibytes for each of a job's slots, which the user's own flags may have counted."""
    return request.memory and math.ceil(request.memory * request.n / (slots or request.slots))


def slurm_cores(request: Request) -> int | None:
    asked = _count(request, r"-c\s*|--cpus-per-task[=\s]")
    return (request.cores or asked or None) if request.template else (asked or request.cores)


def slurm_shape(request: Request) -> list[str]:
    """The flags that mean the same to sbatch and to srun."""
    per_cpu = _per_slot(request, request.n * (slurm_cores(request) or 1))
    flags = _flags(
        ("--nodes", request.nodes),
        ("--ntasks-per-node", request.nodes and request.per_node),
        ("--mem", request.memory and request.nodes and f"{request.memory * request.per_node}M"),
        ("--mem-per-cpu", per_cpu and not request.nodes and f"{per_cpu}M"),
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


def _slurm_route(request: Request, answer: str) -> list[str]:
    """sbatch names the cluster that it chose, since `--clusters` may list several."""
    named = re.search(r"(?m)(?:\d on cluster |^\d+;)(\S+)", answer)
    asked = _option(request, r"-M\s*|--clusters?[=\s]")
    return [f"--clusters={cluster}"] if (cluster := named[1] if named else asked) else []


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
    slots = [] if own_slots else ["-pe", "mpi", str(request.slots)]
    per_slot = _per_slot(request, _count(request, r"-pe\s+\S+\s+"))
    flags = _flags(
        ("-N", "imnb"),
        ("-S", "/bin/bash"),
        ("-j", "y"),
        ("-o", log),
        ("-l", per_slot and f"h_vmem={per_slot}M"),
        ("-l", request.walltime and f"h_rt={_clock(request.walltime)}"),
        ("-q", request.queue),
        ("-A", request.account),
    )
    return ["-V", *slots, *flags, *request.options, str(script)]


def _lsf(request: Request, script: Path, log: Path) -> list[str]:
    cores = request.cores or 1
    if request.nodes:
        span = f"span[ptile={request.per_node * cores}]"
        memory = request.memory and f"{request.memory * request.per_node}MB/host"
    else:
        own_span = request.template or any("span[" in word for word in request.options)
        span = f"span[block={cores}]" if cores > 1 and not own_span else ""  # an engine's slots on one host
        per_slot = _per_slot(request, _count(request, r"-n\s+"))
        memory = per_slot and f"{per_slot}MB/task"
    flags = _flags(
        ("-J", "imnb"),
        ("-o", log),
        ("-n", not request.template and request.slots),
        ("-R", span),
        ("-R", memory and f"rusage[mem={memory}]"),  # without the ending, each site has its own meaning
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
        "getenv": getenv(),
        "error": log,
        "request_cpus": request.slots,
        "request_memory": request.memory and request.n * request.memory,
        "allowed_execute_duration": request.walltime and 60 * request.walltime,
        "accounting_group": request.account,
    }
    description = script.with_suffix(".sub")
    lines = [f"{name} = {value}" for name, value in entries.items() if value]
    description.write_text("\n".join([*lines, "queue", ""]))
    return [*request.options, str(description)]


def _htcondor_route(request: Request, answer: str) -> list[str]:
    return _flags(
        ("-name", _option(request, r"--?(?:n|name|r|remote)\s+")),
        ("-pool", _option(request, r"--?pool\s+")),
    )


SCHEDULERS = {
    "slurm": Scheduler(
        name="Slurm",
        inside="SLURM_JOB_ID",
        job_variables="SLURM_(?!CONF|JWT|CLUSTERS|MPI_TYPE)|SRUN_",
        submit="sbatch",
        submission=_slurm,
        job_id=r"(?m)^(?:Submitted batch job )?(\d+)\b",
        status=("squeue", "--noheader", "--format=%r", "--jobs"),
        gone=r"\A\Z|Invalid job id",
        delete="scancel",
        unsupported=(),
        route=_slurm_route,
    ),
    "pbs": Scheduler(
        name="PBS",
        inside="PBS_JOBID",
        job_variables="PBS_(?!CONF|DEFAULT|SERVER)",
        submit="qsub",
        submission=_pbs,
        job_id=r"(?m)^(\d+\S*)$",  # it names the server too
        status=("qstat",),
        gone="Unknown Job|has finished",
        delete="qdel",
        late_log=True,
    ),
    "sge": Scheduler(
        name="SGE",
        inside="PE_HOSTFILE",
        job_variables="PE_",
        submit="qsub",
        submission=_sge,
        job_id=r"(?m)^(?:Your job )?(\d+)\b",
        status=("qstat", "-j"),
        gone="do not exist",
        delete="qdel",
        unsupported=("qos", "nodes"),
    ),
    "lsf": Scheduler(
        name="LSF",
        inside="LSB_JOBID",
        job_variables="LSB_(?!CONF|SHARE|DEFAULT|JOB_REPORT_MAIL)",
        submit="bsub",
        submission=_lsf,
        job_id=r"Job <(\d+)>",
        status=("bjobs",),
        gone=r"\b(DONE|EXIT)\b|not found",
        delete="bkill",
        late_log=True,
    ),
    "htcondor": Scheduler(
        name="HTCondor",
        inside="_CONDOR_JOB_AD",
        job_variables="_CONDOR_(JOB_|MACHINE_AD|SCRATCH_DIR|SLOT|CHIRP_|ANCESTOR_|WRAPPER_|BIN$|Assigned)",
        submit="condor_submit",
        submission=_htcondor,
        job_id=r"cluster (\d+)",
        status=("condor_q", "-af:j", "JobStatus", "-nobatch"),
        gone=r"\A\Z",
        delete="condor_rm",
        unsupported=("qos", "nodes", "queue"),
        route=_htcondor_route,
    ),
}
