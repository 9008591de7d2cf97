"""Refusing, before it starts, work whose size is known to be too large."""

from imnb._algorithms.memory import readable


def require_room(need: float, memory: int, purpose: str, *cures: str) -> None:
    """Raise MemoryError unless `need` bytes fit. Cures that are empty do not apply."""
    if need > memory:
        cure = " or ".join([*filter(None, cures), "a larger max_memory"])
        raise MemoryError(
            f"This run needs about {readable(need)} on a rank, for {purpose}, but max_memory is "
            f"{readable(memory)}. What would help: {cure}."
        )
