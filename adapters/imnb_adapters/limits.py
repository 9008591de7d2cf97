"""Stated limits, checked before the work that they guard."""

from pathlib import Path

MAX_VERTICES = 2**31 - 1
MAX_LINE_BYTES = 1 << 20

# Rough needs at the peak of a load.
_BYTES_A_VERTEX = 40
_BYTES_AN_EDGE = 40
_ALWAYS_FITS = 64 << 20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """The most that this process could hold: the machine's memory, or its container's or its own limit."""
    import psutil

    limits = [psutil.virtual_memory().total]
    if hasattr(psutil, "RLIMIT_AS"):
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limit for limit in limits if limit > 0)


def check_bytes(size: int, claim: str) -> None:
    """Refuse `size` bytes if memory cannot hold them. `claim` says where the size comes from."""
    if size > _ALWAYS_FITS and size > (memory := memory_bytes()):
        raise ValueError(
            f"{claim}, which needs about {size / 1e9:,.1f} GB of memory, and there are "
            f"{memory / 1e9:,.1f} GB. Check that size, or use a larger machine."
        )


def check_size(name: str, vertices: int, edges: int = 0) -> None:
    if vertices > MAX_VERTICES:
        raise ValueError(f"{name} has {vertices:,} vertices, and the limit is {MAX_VERTICES:,}.")
    size = vertices * _BYTES_A_VERTEX + edges * _BYTES_AN_EDGE
    check_bytes(size, f"{name} has {vertices:,} vertices and {edges:,} edges")
