"""The cores and memory that this process may use, which on a shared machine is less than the machine has."""

import functools
import math
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

import psutil

# `Engines` sets these.
ENGINE_CORES = "IMNB_ENGINE_CORES"
ENGINE_MEBIBYTES = "IMNB_ENGINE_MEBIBYTES"

_PROC = Path("/proc/self")
_MEBIBYTE = 2**20
_NO_LIMIT = 2**60  # cgroups v1 write a number near 2**63 for "none"


def allowed_cpus() -> frozenset[int]:
    """The processors that the system will run this process on."""
    if hasattr(os, "sched_getaffinity"):
        return frozenset(os.sched_getaffinity(0))
    return frozenset(range(os.cpu_count() or 1))


def usable_cores(host_cpus: Sequence[frozenset[int]] = ()) -> int:
    """This rank's share of cores, at least 1.

    `host_cpus` holds `allowed_cpus()` of every rank on this host, this one included. Leave it out for a
    process that works alone.

    >>> usable_cores([allowed_cpus()] * 1000)
    1
    """
    return max(1, math.floor(core_share(host_cpus)))


def core_share(host_cpus: Sequence[frozenset[int]] = ()) -> float:
    """Like `usable_cores`, unrounded: below 1 when the host has more ranks than cores."""
    mine = allowed_cpus()
    claims = Counter(cpu for cpus in host_cpus for cpu in cpus)
    shares = [math.fsum(1 / max(claims[cpu], 1) for cpu in mine)]
    shares += [limit / max(len(host_cpus), 1) for limit in _host_core_limits()]
    shares += _numbers("SLURM_CPUS_PER_TASK", ENGINE_CORES)
    return round(min(shares), 6)


def usable_memory(host_ranks: int = 1) -> int:
    """This rank's share, in bytes, of the memory that can still be allocated."""
    rooms = [psutil.virtual_memory().available, *_cgroup_rooms()]
    shares = [room / host_ranks for room in rooms]
    granted = [size / host_ranks for size in _granted_memory()]
    if granted := granted + [size * _MEBIBYTE for size in _numbers(ENGINE_MEBIBYTES)]:
        shares.append(min(granted) - psutil.Process().memory_info().rss)
    return max(0, int(min([*shares, *_address_space_rooms()])))


def _numbers(*variables: str) -> list[float]:
    """The values of those environment variables that hold a positive number."""
    texts = (os.environ.get(variable, "") for variable in variables)
    return [float(text) for text in texts if text.replace(".", "", 1).isdecimal() and float(text) > 0]


def _host_core_limits() -> list[float]:
    # CPU_LIMIT and MEM_LIMIT are JupyterHub's.
    return [*_numbers("SLURM_CPUS_ON_NODE", "CPU_LIMIT"), *_cgroup_quotas()]


def _granted_memory() -> list[float]:
    """What schedulers granted on this host. Sites enforce it by polling, so no cgroup need show it."""
    cpus = _numbers("SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK") or [1]
    mebibytes = _numbers("SLURM_MEM_PER_NODE") or [each * cpus[0] for each in _numbers("SLURM_MEM_PER_CPU")]
    return [size * _MEBIBYTE for size in mebibytes] + _numbers("MEM_LIMIT")


def _address_space_rooms() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit - psutil.Process().memory_info().vms


def _cgroup_quotas() -> Iterator[float]:
    for folder in _cgroups(_PROC, "cpu"):
        words = _words(folder, "cpu.max") or (
            _words(folder, "cpu.cfs_quota_us") + _words(folder, "cpu.cfs_period_us")
        )
        if len(words) == 2 and words[0].isdecimal():
            yield int(words[0]) / int(words[1])


def _cgroup_rooms() -> Iterator[int]:
    for folder in _cgroups(_PROC, "memory"):
        # Past memory.high a process is not killed, but is slowed almost to a stop.
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limit = _text(folder, name).strip()
            if limit.isdecimal() and int(limit) < _NO_LIMIT:
                yield int(limit) - _cgroup_usage(folder)


def _cgroup_usage(folder: str) -> int:
    """What the group uses, less the file cache that the system would drop to make room."""
    used = _words(folder, "memory.current") or _words(folder, "memory.usage_in_bytes") or ["0"]
    words = _words(folder, "memory.stat")
    counters = dict(zip(words[::2], words[1::2], strict=False))
    cached = (
        counters.get(f"total_{name}", counters.get(name, 0)) for name in ("inactive_file", "active_file")
    )
    return int(used[0]) - sum(map(int, cached))


@functools.cache
def _cgroups(proc: Path, controller: str) -> list[str]:
    """The folders of this process's group and of all above it, since a limit on any of them binds."""
    memberships = [line.split(":", 2) for line in _text(proc, "cgroup").splitlines()]
    groups = {name: PurePosixPath(group) for _, names, group in memberships for name in names.split(",")}
    folders: list[str] = []
    for line in _text(proc, "mountinfo").splitlines():
        fields = line.split()
        root = fields[3]
        mount = Path(fields[4])
        kind = fields[-3]
        options = fields[-1].split(",")
        name = "" if kind == "cgroup2" else controller if kind == "cgroup" and controller in options else None
        if name in groups:
            # A container sees its own group at the mount point, under the host's name for it.
            inner = groups[name].relative_to(root) if groups[name].is_relative_to(root) else PurePosixPath()
            folders += [str(mount / level) for level in (inner, *inner.parents)]
    return folders


def _words(folder: str, name: str) -> list[str]:
    return _text(folder, name).split()


def _text(folder: str | Path, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
