"""Memory checks: whether a pool or other work will fit, and what to say if not."""

import math
from collections.abc import Callable

from imnb._sampling.pool import Pool
from imnb._settings.option import SAMPLING

# What work on a pool adds on the busiest rank, given the bytes of all its members and its number of samples.
WorkBytes = Callable[[Pool, float, float], float]

_MOST_STORED = 2**31 - 1  # sample ids and counts are 32-bit


def bytes_needed(pool: Pool, size: int, work_bytes: WorkBytes) -> float:
    """The busiest rank's peak while working on `size` samples like the present ones."""
    rank, growth = pool.rank, size / max(pool.size, 1)
    member_bytes, samples = 4 * pool.members * growth, pool.stored * growth
    if samples > _MOST_STORED:
        return max(member_bytes, rank.memory * samples / _MOST_STORED)
    fixed = rank.campaign.elements * (16 * rank.workers.count + 8)
    return fixed + (member_bytes + 5 * samples) / rank.comm.size + work_bytes(pool, member_bytes, samples)


def too_large(pool: Pool, size: int, work_bytes: WorkBytes) -> MemoryError:
    """The error for a run that needs about `size` samples."""
    rank = pool.rank
    need, fixed = (
        max(bytes_needed(pool, size, work_bytes), rank.memory + 1),
        bytes_needed(pool, 0, work_bytes),
    )
    fitting_share = (rank.memory - fixed) / (need - fixed) if rank.memory > fixed else 0
    cures = []
    if rank.settings.algorithm in SAMPLING and int(size * fitting_share):
        epsilon = math.ceil(110 * rank.settings.epsilon / math.sqrt(fitting_share)) / 100
        cures += [f"epsilon={epsilon:g} or more"] * (epsilon < 0.6 and rank.settings.algorithm == "imm")
        cures = cures or ["a lower certify" if rank.settings.certify else "a larger epsilon"]
        cures += ['algorithm="opim"'] * (rank.settings.algorithm != "opim" and not rank.campaign.target)
        cures.append(f"max_samples={max(1, int(0.8 * size * fitting_share))}")
    cures += ["more engines on more hosts", "a larger max_memory"]
    return MemoryError(
        f"This run needs about {readable(need)} on a rank, for {size:,} samples, but max_memory is "
        f"{readable(rank.memory)}. What would fit: {', '.join(cures[:-1])} or {cures[-1]}."
    )


def require_room(need: float, memory: int, purpose: str, *cures: str) -> None:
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
