"""The private folder and the processes of one set of engines, all in the care of a watchdog."""

import contextlib
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from imnb._runtime.errors import EngineError

_LOG_LINES = 12

# Runs a module with the caller's import path. PYTHONPATH would also reach every other Python on the way, such
# as conda's or a wrapper of sbatch, and some launchers pass no variables to other hosts.
_RUN_MODULE = """
import os, runpy, sys
sys.path[:] = dict.fromkeys([*{before!a}, *sys.path, *{after!a}])
os.environ.update({variables!a})
runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
"""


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
            self.python("imnb._engines.launch.watchdog", str(os.getpid()), str(self.folder)),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def python(self, module: str, *arguments: str, **variables: str) -> list[str]:
        """The command that runs a module, with this process's import path and no writing at home."""
        variables |= {
            "IPYTHONDIR": str(self.folder),
            "MPI4PY_RC_THREAD_LEVEL": "funneled",  # all that imnb needs, and often a library's faster path
            "OPENBLAS_NUM_THREADS": "1",  # imnb does no linear algebra, and each rank would start a full pool
        }
        before, after = _import_path()
        script = self.folder / f"run_{module.rpartition('.')[2]}.py"
        script.write_text(_RUN_MODULE.format(before=before, after=after, variables=variables))
        return [sys.executable, "-P", str(script), module, *arguments]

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
        """Give the watchdog `launchers` or `ranks` to end, by id, or `commands` with their variables."""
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


def _import_path() -> tuple[list[str], list[str]]:
    """The folders that this process searches before the standard library, and after it."""
    folders = [os.path.abspath(folder) for folder in sys.path if folder]
    library = Path(os.path.abspath(sysconfig.get_path("stdlib")))
    archive = library.with_name(f"python{sysconfig.get_config_var('py_version_nodot')}.zip")
    standard = {str(library), str(library / "lib-dynload"), str(archive)}
    first = next((place for place, folder in enumerate(folders) if folder in standard), len(folders))
    return folders[:first], [folder for folder in folders[first:] if folder not in standard]
