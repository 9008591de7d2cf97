"""A small process that cleans up after engines, even if the process that started them is killed.

It reads what to clean from its standard input, one JSON object a line, and acts when it is told to or its
parent dies.
"""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import psutil

_PATIENCE = 3.0  # seconds for a launcher to end its own ranks


def main() -> None:
    parent = int(sys.argv[1])
    folder = sys.argv[2]
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # a portal that ends a session signals all of its processes
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    launchers: list[psutil.Process] = []
    ranks: list[psutil.Process] = []
    commands: list[tuple[list[str], dict[str, str]]] = []

    def listen() -> None:
        for line in sys.stdin:
            duty = json.loads(line)
            if "finished" in duty:
                return
            commands.extend(duty.get("commands", []))
            launchers.extend(_processes(duty.get("launchers", [])))
            ranks.extend(_processes(duty.get("ranks", [])))

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    owner = _processes([parent])
    while listener.is_alive() and any(map(alive, owner)):  # a forked child can hold the pipe open
        listener.join(0.5)
    listener.join(0.5)
    for command, environment in commands:
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, env=environment, timeout=30, check=False)
    _end(launchers, ranks)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # the listener may hold the lock of standard input


def alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _processes(pids: list[int]) -> list[psutil.Process]:
    found = []
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            found.append(psutil.Process(pid))
    return found


def _end(launchers: list[psutil.Process], ranks: list[psutil.Process]) -> None:
    everyone = _with_descendants([*launchers, *ranks])
    for process in everyone:
        with contextlib.suppress(psutil.Error):
            process.terminate()
    _wait([*filter(_may_clean_up, launchers), *ranks])
    everyone = _with_descendants(everyone)
    for process in everyone:
        with contextlib.suppress(psutil.Error):
            process.kill()
    _wait(everyone)


def _may_clean_up(launcher: psutil.Process) -> bool:
    """MPICH's simplest launcher has nothing to remove, and yet sleeps for two seconds after its ranks end."""
    try:
        return launcher.name() != "mpiexec.gforker"
    except psutil.Error:
        return False


def _with_descendants(processes: list[psutil.Process]) -> list[psutil.Process]:
    family = list(processes)
    for process in processes:
        with contextlib.suppress(psutil.Error):
            family += process.children(recursive=True)
    return list(dict.fromkeys(family))


def _wait(processes: list[psutil.Process]) -> None:
    deadline = time.monotonic() + _PATIENCE
    while any(map(alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)


if __name__ == "__main__":
    main()
