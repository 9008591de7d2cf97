"""What travels between a caller and its ranks: the order for a job, and why a job failed."""

import pickle
import traceback
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Self

from imnb._engines.rank.shared_memory import Shape
from imnb._graph.network import Network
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

    @classmethod
    def of(cls, error: BaseException, rank: int) -> Self:
        trace = f"On rank {rank}:\n{''.join(traceback.format_exception(error)).rstrip()}"
        for kind in _PASSED_ON:
            if isinstance(error, kind):
                return cls(kind, str(error), trace)
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        return cls(EngineError, f"The run failed on rank {rank} with {cause}", trace)

    def error(self) -> BaseException:
        error = self.kind(self.message) if self.message else self.kind()
        if self.kind not in (Cancelled, KeyboardInterrupt):
            error.__cause__ = RuntimeError(self.trace)
        return error


def root_cause(failures: Iterable[Failure | None]) -> Failure | None:
    """The lowest rank's own failure, rather than the stop that it caused on the others."""
    known = (failure for failure in failures if failure)
    return min(known, key=lambda one: (one.kind is Cancelled, one.kind is KeyboardInterrupt), default=None)
