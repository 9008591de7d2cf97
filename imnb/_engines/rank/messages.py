"""What travels between a caller and its ranks: the order for a job, and why a job failed."""

import pickle
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from imnb._engines.rank.shared_memory import Shape
from imnb._graph.network import Network
from imnb._jobs.accounts import Spent, spent_before, with_spent
from imnb._runtime.errors import Cancelled, EngineError

Job = Callable[..., Any]


def pack_order(job: Job, network: Network | None, arguments: tuple) -> bytes:
    """The network is only named in it, and travels apart."""
    return pickle.dumps((job, network and Shape.of(network), arguments), pickle.HIGHEST_PROTOCOL)


class NetworkMissing(Exception):
    """Rank 0 does not hold the job's network, so the caller must send it."""


# These reach the caller as themselves. The last two are mere effects if a rank has another failure to tell.
_PASSED_ON = (ValueError, MemoryError, EngineError, NetworkMissing, KeyboardInterrupt, Cancelled)


class Failure(NamedTuple):
    kind: type[BaseException]
    message: str
    trace: str
    spent: tuple[Spent, ...] = ()

    @classmethod
    def of(cls, error: BaseException, rank: int) -> Self:
        trace = f"On rank {rank}:\n{''.join(traceback.format_exception(error)).rstrip()}"
        for kind in _PASSED_ON:
            if isinstance(error, kind):
                return cls(kind, str(error), trace, spent_before(error))
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        return cls(EngineError, f"The run failed on rank {rank} with {cause}", trace)

    def error(self) -> BaseException:
        error = self.kind(self.message) if self.message else self.kind()
        if self.kind not in (Cancelled, KeyboardInterrupt):
            error.__cause__ = RuntimeError(self.trace)
        return with_spent(error, self.spent)


def root_cause(failures: Sequence[Failure | None]) -> Failure | None:
    """The lowest rank's own failure, rather than the stop that it caused on the others.

    It takes over what each rank had spent, if all of them can tell.
    """
    known = [failure for failure in failures if failure]
    if not known:
        return None
    cause = min(known, key=lambda one: (one.kind is Cancelled, one.kind is KeyboardInterrupt))
    is_whole = len(known) == len(failures) and all(failure.spent for failure in known)
    return cause._replace(spent=tuple(failure.spent[0] for failure in known) if is_whole else ())
