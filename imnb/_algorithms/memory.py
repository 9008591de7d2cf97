"""Whether a pool will fit, and what to say if not."""

import math

from imnb._sampling.pool import Pool
from imnb._selection.buckets import GROUP, bucket_count
from imnb._selection.greedy import list_budget

_MOST_STORED = 2**31 - 1  # sample ids and counts are 32-bit


def bytes_needed(pool: Pool, size: int) -> float:
    """The busiest rank's peak while selecting on `size` samples like the present ones."""
    rank = pool.rank
    ranks, selector = rank.comm.size, rank.settings.get("selector", "greedy")
    growth = size / max(pool.size, 1)
    member_bytes, samples = 4 * pool.members * growth, pool.stored * growth
    if samples > _MOST_STORED:
        return max(member_bytes, rank.memory * samples / _MOST_STORED)
    need = (member_bytes + 5 * samples) / ranks + rank.campaign.elements * (16 * rank.workers.count + 8)
    if selector == "greedy":
        return need + 4 * list_budget(member_bytes / 4, ranks) * min(ranks, 2)
    if selector in ("ripples", "diimm"):
        return need + (2 * member_bytes + 17 * samples) / ranks
    owners = max(1, ranks - (selector == "greediris"))
    need += member_bytes / ranks + (2 * member_bytes / owners if ranks > 1 else 0)
    need += math.ceil(min(rank.settings["parts"], rank.campaign.n) / owners) * samples / 8
    if selector == "greediris":
        need += math.ceil(bucket_count(rank.campaign.k, rank.settings["delta"]) / GROUP) * samples
    return need


def too_large(pool: Pool, size: int) -> MemoryError:
    """The error for a run that needs about `size` samples."""
    rank = pool.rank
    need, fixed = max(bytes_needed(pool, size), rank.memory + 1), bytes_needed(pool, 0)
    fitting_share = (rank.memory - fixed) / (need - fixed) if rank.memory > fixed else 0
    cures = []
    if "epsilon" in rank.settings and int(size * fitting_share):
        epsilon = math.ceil(110 * rank.settings["epsilon"] / math.sqrt(fitting_share)) / 100
        cures += [f"epsilon={epsilon:g} or more"] * (epsilon < 0.6 and rank.settings["algorithm"] == "imm")
        cures = cures or ["a larger epsilon"]
        cures += ['algorithm="opim"'] * (rank.settings["algorithm"] != "opim")
        cures.append(f"max_samples={max(1, int(0.8 * size * fitting_share))}")
    cures += ["more engines on more hosts", "a larger max_memory"]
    return MemoryError(
        f"This run needs about {readable(need)} on a rank, for {size:,} samples, but max_memory is "
        f"{readable(rank.memory)}. What would fit: {', '.join(cures[:-1])} or {cures[-1]}."
    )


def readable(count: float) -> str:
    power = min(int(math.log10(max(count, 1)) // 3), 5)
    return f"{count / 1000**power:.3g} {['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}"
