"""The private folder and the processes of one set of engines, all in the care of a watchdog."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from imnb._engines.launch import watchdog
from imnb._runtime.errors import EngineError

_LOG_LINES = 12


class Workspace:
    def __init__(self, parent: str | os.PathLike[str] | None = None) -> None:
        try:
            if parent is not None:
                os.makedirs(parent, exist_ok=True)
            self.folder = Path(tempfile.mkdtemp(prefix="imnb-engines-", dir=parent)).absolute()
        except OSError as error:
            cure = "Name a writable one with `folder`." if parent else "Set TMPDIR to a writable one."
            raise EngineError(f"Engines need a folder for their connection files: {error}. {cure}") from None
        self._children: list[subprocess.Popen[bytes]] = []
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", watchdog.__file__, str(os.getpid()), str(self.folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def spawn(
        self, name: str, command: Sequence[str], environment: Mapping[str, str]
    ) -> subprocess.Popen[bytes]:
        """Start a process in a session of its own, where an interrupt of the notebook does not reach it."""
        with open(self.log(name), "ab") as log:
            try:
                child = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    env=environment,
                    cwd=self.folder,
                    start_new_session=True,
                )
            except OSError as error:
                raise EngineError(f"Cannot run {command[0]}: {error.strerror}.") from None
        self._children.append(child)
        self.entrust(launchers=[child.pid])
        return child

    def entrust(self, **duty: Sequence[object]) -> None:
        """Give the watchdog `launchers` or `ranks` to end, by process id, or `commands` to run."""
        assert self._watchdog.stdin is not None
        with contextlib.suppress(BrokenPipeError):
            self._watchdog.stdin.write(json.dumps(duty).encode() + b"\n")

    def log(self, name: str) -> Path:
        return self.folder / f"{name}.log"

    def last_words(self, *names: str) -> str:
        """The end of these logs, to follow a message."""
        lines: list[str] = []
        for name in names:
            with contextlib.suppress(OSError):
                lines += self.log(name).read_text(errors="replace").splitlines()
        lines = list(dict.fromkeys(line for line in lines if line.strip("-= ")))[-_LOG_LINES:]
        return "".join(["\nThe last output was:", *(f"\n    {line}" for line in lines)]) if lines else ""

    def close(self) -> None:
        self.entrust(finished=[True])
        self._watchdog.communicate()
        for child in self._children:
            child.kill()  # does nothing, unless the watchdog itself was killed
            child.wait()
