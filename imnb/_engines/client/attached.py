"""Connecting to a controller, and using engines that someone else started."""

import os
import time
from typing import Any

from imnb._engines.client.connection import Connection
from imnb._engines.client.handshake import expected_engines, introduce
from imnb._engines.launch.request import path, text
from imnb._runtime.control import Control
from imnb._runtime.errors import EngineError

LEASE = 60.0  # seconds that ranks go on with a job after their caller has fallen silent

_START_THEM = "Start them with `ipcluster start -n 4 --engines=mpi`, or let imnb do it with `engines=4`."


def connect(information: Any = None, **where: Any) -> Any:
    import ipyparallel

    class Client(ipyparallel.Client):
        def activate(self, *_: object, **__: object) -> None:
            """Leave the `%px` magics to the user's own client."""

    try:
        return Client(information, **where)
    except (OSError, ValueError, KeyError) as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise EngineError(f"Cannot reach an ipyparallel controller: {cause}. {_START_THEM}") from None


def whereabouts(source: Any, profile: str | None, cluster_id: str | None) -> tuple[Any, dict[str, Any]]:
    """The user's own client, or None and the arguments with which to `connect` one."""
    import ipyparallel

    named = {"profile": profile, "cluster_id": cluster_id}
    where = {name: text(name, value) for name, value in named.items() if value is not None}
    if source is None:
        return None, where
    if where:
        raise ValueError(f"Give either a source or {' and '.join(where)}, not both.")
    if isinstance(source, ipyparallel.Client):
        return source, {}
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"source must be an ipyparallel Client or a connection file's path, not {source!r}.")
    file = path("source", source)
    if not file.is_file():
        raise ValueError(f"There is no connection file {file}. For a profile's name, use profile=.")
    return None, {"information": str(file)}


class Attachment:
    """A connection to engines that imnb did not start, and leaves running."""

    place = "attached"

    def __init__(self, client: Any, where: dict[str, Any], timeout: float, control: Control) -> None:
        self._own_client = client is None
        self._client = connect(**where, timeout=min(timeout, 10)) if client is None else client
        try:
            self._await_engines(timeout, control)
            members = introduce(self._client, timeout, lambda: self._tick(control))
        except BaseException:
            self._close_client()
            raise
        self.connection = Connection(self._client, members, LEASE, self._trouble)

    def close(self) -> None:
        self.connection.close()
        self._close_client()

    def _await_engines(self, timeout: float, control: Control) -> None:
        deadline = time.monotonic() + timeout
        while not self._client.ids:
            self._tick(control)
            if time.monotonic() > deadline:
                raise EngineError(f"No engine registered with the controller in {timeout:g} s. {_START_THEM}")
            time.sleep(0.05)
        expected = expected_engines(self._client, lambda: self._tick(control))
        while len(self._client.ids) < expected and time.monotonic() < deadline:
            self._tick(control)
            time.sleep(0.05)

    def _tick(self, control: Control) -> None:
        control.report("waiting for engines")
        control.check()
        if trouble := self._trouble():
            raise EngineError(trouble)

    def _trouble(self) -> str | None:
        return "The ipyparallel client is closed. Connect a new one." if self._client._closed else None

    def _close_client(self) -> None:
        if self._own_client:
            self._client.close(linger=0)
