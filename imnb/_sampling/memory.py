"""Memory checks: whether a pool or other work will fit, and what to say if not."""

import math
from collections.abc import Callable
from dataclasses import replace

from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._settings.option import SAMPLING

# What work on a pool adds on the busiest rank, given the bytes of all its members and its stored samples.
WorkBytes = Callable[[Run, float, float], float]

_MOST_STORED = 2**31 - 1  # sample ids and counts are 32-bit


def bytes_needed(run: Run, pool: Pool, size: int, work_bytes: WorkBytes, threads: int = 0) -> float:
    """The busiest rank's peak while working on `size` samples like the present ones.

    It has this rank's threads, unless others are given.
    """
    factor = size / max(pool.size, 1)
    member_bytes = 4 * pool.members * factor
    samples = pool.stored * factor
    if samples > _MOST_STORED:
        return max(member_bytes, run.memory * samples / _MOST_STORED)
    fixed = pool.elements * (16 * (threads or run.workers.count) + 8)
    return fixed + (member_bytes + 5 * samples) / run.comm.size + work_bytes(run, member_bytes, samples)


def beside(run: Run, pool: Pool) -> Run:
    """The run with the memory that this pool leaves for a second one."""
    return replace(run, memory=run.memory - 4 * pool.members // run.comm.size)


def too_large(run: Run, pool: Pool, size: int, work_bytes: WorkBytes) -> MemoryError:
    """The error for a run that needs about `size` samples."""
    need = max(bytes_needed(run, pool, size, work_bytes), run.memory + 1)
    fixed = bytes_needed(run, pool, 0, work_bytes)
    fitting_part = (run.memory - fixed) / (need - fixed) if run.memory > fixed else 0
    fewer_rounds = ["fewer rounds"] if run.campaign.rounds > 1 else []
    cures = [*_fewer_samples(run, size, fitting_part), *fewer_rounds, "more engines on more hosts"]
    return MemoryError(
        f"This run needs about {readable(need)} on a rank, for {size:,} samples, but max_memory is "
        f"{readable(run.memory)}. What would fit: {', '.join(cures)} or a larger max_memory."
    )


def _fewer_samples(run: Run, size: int, fitting_part: float) -> list[str]:
    settings = run.settings
    if settings.algorithm not in SAMPLING or not int(size * fitting_part):
        return []
    cures = []
    epsilon = math.ceil(110 * settings.epsilon / math.sqrt(fitting_part)) / 100
    if settings.certify:
        cures.append("a lower certify")
    elif settings.algorithm in ("auto", "imm") and epsilon < 0.6:
        cures.append(f"epsilon={epsilon:g} or more")
    else:
        cures.append("a larger epsilon")
    if settings.algorithm == "imm" and not run.campaign.target:
        cures.append('algorithm="auto"')
    return [*cures, f"max_samples={max(1, int(0.8 * size * fitting_part))}"]


def require_memory(need: float, memory: int, purpose: str, *cures: str) -> None:
    """Raise MemoryError unless `need` bytes fit. Cures that are empty do not apply."""
    if need > memory:
        cure = " or ".join([*filter(None, cures), "a larger max_memory"])
        raise MemoryError(
            f"This run needs about {readable(need)} on a rank, for {purpose}, but max_memory is "
            f"{readable(memory)}. What would help: {cure}."
        )


def readable(count: float) -> str:
    power = min(int(math.log10(max(count, 1)) // 3), 5)
    return f"{count / 1000**power:.3g} {['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}"
