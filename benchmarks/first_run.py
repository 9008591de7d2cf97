"""The waits of a first run, by turns with another release, each time with an empty kernel cache.

    mkdir RELEASE && git archive 4ad3fe4 | tar -x -C RELEASE
    python benchmarks/first_run.py RELEASE

The notebook's cells run back to back, as in a Run All. Python's bytecode and matplotlib's list of fonts are
cached for both releases, by an untimed turn. Linux only.
"""

import argparse
import contextlib
import itertools
import os
import pty
import re
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager
from measuring import print_table
from release import HERE

Seconds = dict[str, float]

_CARD = (
    "%load_ext imnb\nimport imnb\nnovel = imnb.datasets.les_miserables()",
    "%%influence novel --out result\nk = 5",
)
_REPORT = "result.report('report.html')"
_PANEL = "import imnb\nimnb.explore(imnb.datasets.les_miserables())"
_COMMAND = ("run", "les_miserables", "-k", "5", "--engines", "2")
_PATIENCE = 600  # seconds


class Screen:
    """When a waiting person has something to read."""

    def __init__(self) -> None:
        self.started = time.perf_counter()
        self._changes = [(0.0, False)]

    def now(self) -> float:
        return time.perf_counter() - self.started

    def shows(self, something: bool) -> None:
        if something != self._changes[-1][1]:
            self._changes.append((self.now(), something))

    def longest_blank(self) -> float:
        spans = itertools.pairwise([*self._changes, (self.now(), True)])
        return max(end - start for (start, shown), (end, _) in spans if not shown)


def in_a_notebook(folder: Path, environment: dict[str, str]) -> Seconds:
    with _kernel(folder, environment) as client:
        loading, card, report = (_cell(client, code) for code in (*_CARD, _REPORT))
    return {
        "%load_ext": loading["whole"],
        "%load_ext, to the answer": loading["whole"] + card["answer"],
        "%load_ext, to the card with its figure": loading["whole"] + card["whole"],
        "then report()": report["whole"],
        "longest blank in those cells": max(cell["blank"] for cell in (loading, card, report)),
    }


def opening_the_panel(folder: Path, environment: dict[str, str]) -> Seconds:
    with _kernel(folder, environment) as client:
        opening = _cell(client, _PANEL)
    return {"explore()": opening["whole"], "longest blank before the panel": opening["blank"]}


def in_a_terminal(folder: Path, environment: dict[str, str]) -> Seconds:
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    screen = Screen()
    command = [sys.executable, "-m", "imnb", *_COMMAND]
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=theirs, stderr=theirs)
    os.close(theirs)
    printed = b""
    with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):  # Linux's end of file
        while chunk := terminal.read(4096):
            printed += chunk
            screen.shows(b"\n" in printed or bool(re.split(rb"\r(?=.)", printed)[-1].strip()))
    if process.wait() or b"seeds reach" not in printed:
        raise SystemExit(printed.decode())
    return {"the README's command": screen.now(), "longest blank in it": screen.longest_blank()}


@contextlib.contextmanager
def _kernel(folder: Path, environment: dict[str, str]) -> Iterator[Any]:
    manager: Any = KernelManager()
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel(cwd=folder, env=environment, stderr=subprocess.DEVNULL)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(_PATIENCE)
        yield client
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


def _cell(client: Any, code: str) -> Seconds:
    screen = Screen()
    outputs: dict[Any, str] = {}
    seconds: Seconds = {}

    def hear(message: Any) -> None:
        content = message["content"]
        text = content.get("data", {}).get("text/html") or content.get("text", "")
        outputs[content.get("transient", {}).get("display_id", message["msg_id"])] = text
        screen.shows(any(outputs.values()))
        if "seeds reach" in text:
            seconds.setdefault("answer", screen.now())

    reply = client.execute_interactive(code, output_hook=hear, timeout=_PATIENCE)["content"]
    if reply["status"] != "ok":
        raise SystemExit(f"{code} failed: {reply['evalue']}")
    return seconds | {"whole": screen.now(), "blank": screen.longest_blank()}


def one_turn(checkout: Path, folder: Path, cache: Path | None) -> Seconds:
    """Without a `cache`, each notebook and the command get an empty one."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(checkout), str(checkout / "adapters")]),
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
        "IPYTHONDIR": str(folder / "ipython"),
    }
    seconds: Seconds = {}
    for measure in (in_a_notebook, opening_the_panel, in_a_terminal):
        kernels = str(cache or tempfile.mkdtemp(dir=folder))
        seconds |= measure(folder, environment | {"NUMBA_CACHE_DIR": kernels})
    return seconds


def rows(release: list[Seconds], here: list[Seconds]) -> Iterator[dict[str, Any]]:
    for wait in here[0]:
        ratios = [ours[wait] / theirs[wait] for theirs, ours in zip(release, here, strict=True)]
        yield {
            "Wait": wait,
            "Release, s": statistics.median(turn[wait] for turn in release),
            "Here, s": statistics.median(turn[wait] for turn in here),
            "Ratio": statistics.median(ratios),
            "Its range": f"{min(ratios):.2f} to {max(ratios):.2f}",
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("release", type=Path, help="the folder of the release to compare with")
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    checkouts = arguments.release.resolve(), HERE
    if not (checkouts[0] / "imnb").is_dir():
        raise SystemExit(f"{checkouts[0]} holds no imnb. Unpack a release there with git archive.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for checkout in checkouts:
            one_turn(checkout, folder, folder / "filled")
        for title, cache in (("An empty cache", None), ("A full cache", folder / "filled")):
            turns = [[one_turn(one, folder, cache) for one in checkouts] for _ in range(arguments.turns)]
            print_table(title, rows([turn[0] for turn in turns], [turn[1] for turn in turns]))


if __name__ == "__main__":
    main()
