"""The caller's side of jobs on ipyparallel engines.

One thread talks to the engines. So runs queue, an interrupt cannot fall between the requests of one job,
and a caller can leave while a rank is still on its way to a stop.
"""

import contextlib
import pickle
import queue
import socket
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Iterator
from concurrent import futures
from functools import partial
from typing import Any

from imnb._engines.client.handshake import Member
from imnb._engines.client.pending_job import TICK, PendingJob
from imnb._engines.rank import graph_cache, ipengine
from imnb._engines.rank.messages import NetworkMissing
from imnb._engines.rank.shared_memory import Block, Shape
from imnb._graph.network import Network
from imnb._runtime.errors import Cancelled, EngineError

_REMINDERS_PER_LEASE = 12


class Connection:
    """`trouble` says why the engines are gone, if their launcher knows. See `ipengine` for `lease`."""

    def __init__(
        self,
        client: Any,
        members: list[Member],
        lease: float,
        trouble: Callable[[], str | None] = lambda: None,
    ) -> None:
        self.client = client
        self.members = members
        self._lease = lease
        self._launcher_trouble = trouble
        self._broken: str | None = None
        self._sent: dict[str, weakref.finalize] = {}
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="imnb-engines", daemon=True)
        self._thread.start()

    def trouble(self) -> str | None:
        """Why no job can run here any more, or None."""
        self._broken = self._broken or self._launcher_trouble() or self._unregistered()
        return self._broken

    def submit(self, run: PendingJob) -> None:
        self._tasks.put(partial(self._perform, run))
        if not self._thread.is_alive():
            run.finish(error=EngineError(self._broken))

    def close(self) -> None:
        """Fail the runs that are left, and take this connection's networks off the engines."""
        if not self.trouble():
            self._tasks.put(partial(self._forget, *self._sent))
        self._broken = self._broken or "The engines were stopped."
        self._tasks.put(None)
        if threading.current_thread() is not self._thread:
            self._thread.join()
        for finalizer in self._sent.values():
            finalizer.detach()

    def _serve(self) -> None:
        while task := self._tasks.get():
            task()
            del task  # it holds a network, which may be due to die

    def _unregistered(self) -> str | None:
        registered = set(self.client.ids)
        lost = [member for member in self.members if member.engine not in registered]
        return f"The engine of rank {lost[0].rank} on {lost[0].host} was lost." if lost else None

    def _perform(self, run: PendingJob) -> None:
        try:
            run.finish(self._answer(run))
        except BaseException as error:
            run.finish(error=error)

    def _answer(self, run: PendingJob) -> Any:
        for source in self._sources(run.network):
            if run.cancelled.is_set():
                raise Cancelled
            value, failure, run.news = pickle.loads(self._converse(run, source))
            if failure is None:
                return value
            if failure.kind is not NetworkMissing:
                break
        raise failure.error()

    def _sources(self, network: Network | None) -> Iterator[tuple]:
        """Ways for rank 0 to get the network, cheapest first: it has it, it maps it, or it is sent it."""
        if network is None or network.token in self._sent:
            yield (None,)
        assert network is not None
        if network.token not in self._sent:
            release = partial(self._forget, network.token)
            self._sent[network.token] = weakref.finalize(network, self._tasks.put, release)
        if self.members[0].host == socket.gethostname():
            block = Block.holding(network)
            yield (block.address,)
            del block
        yield Shape.of(network), network.offsets, network.sources, network.probabilities

    def _converse(self, run: PendingJob, source: tuple) -> bytes:
        if trouble := self.trouble():
            raise EngineError(trouble)
        ticket = f"imnb-{uuid.uuid4().hex}"
        (leader, *followers) = [member.engine for member in self.members]
        replies = [self.client[leader].apply_async(ipengine.lead, ticket, self._lease, run.order, *source)]
        replies += [self.client[engine].apply_async(ipengine.follow, ticket) for engine in followers]
        try:
            self._await(run, ticket, replies)
        except EngineError:
            self._say(ticket + ipengine.RANK_LOST, [leader, *followers])
            raise
        finally:
            self._unrecord(replies)
        return replies[0].result()

    def _await(self, run: PendingJob, ticket: str, replies: list[Any]) -> None:
        leader = [self.members[0].engine]
        reminded = time.monotonic()
        cancelled = False
        while True:
            done, waiting = futures.wait(replies, TICK, futures.FIRST_EXCEPTION)
            run.news = dict(replies[0].data)
            for rank, reply in enumerate(replies):
                if reply in done and reply.exception():
                    self._broken = self.trouble() or f"The engine of rank {rank} failed: {reply.exception()}"
            if self._broken or (waiting and self.trouble()):
                raise EngineError(self._broken)
            if not waiting:
                return
            if run.cancelled.is_set() and not cancelled:
                cancelled = True
                self._say(ticket + ipengine.CANCEL, leader)
            if time.monotonic() - reminded > self._lease / _REMINDERS_PER_LEASE:
                reminded = time.monotonic()
                self._say(ticket + ipengine.STILL_WAITING, leader)

    def _say(self, word: str, engines: list[int]) -> None:
        with contextlib.suppress(OSError, IndexError):  # the client is closed, or an engine has just gone
            self.client.abort(
                [word], [engine for engine in engines if engine in self.client.ids], block=False
            )

    def _forget(self, *tokens: str) -> None:
        for token in tokens:
            if finalizer := self._sent.pop(token, None):
                finalizer.detach()
        with contextlib.suppress(Exception):  # engines that are gone hold nothing
            view = self.client[[member.engine for member in self.members]]
            if tokens:
                reply = view.apply_async(graph_cache.forget, *tokens)
                reply.wait(1)
                self._unrecord([reply])

    def _unrecord(self, replies: list[Any]) -> None:
        """The client lists every request for ever, and may be the user's own."""
        for reply in replies:
            for request in reply.msg_ids:
                with contextlib.suppress(ValueError):
                    self.client.history.remove(request)
