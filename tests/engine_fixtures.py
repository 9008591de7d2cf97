import contextlib
import os
import time
import uuid

import psutil
import pytest

_MARK = f"IMNB_TEST_RUN_{uuid.uuid4().hex}"  # every process that the tests start inherits it
os.environ[_MARK] = "1"


def orphans():
    """The controllers, engines and watchdogs that these tests started, and whose parents have gone."""
    found, me = [], psutil.Process()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            ours = any("ipyparallel" in word or "_engines" in word for word in process.cmdline())
            if ours and _MARK in process.environ() and me not in [process, *process.parents()]:
                found.append(process)
    return found


@pytest.fixture(scope="module", autouse=True)
def no_engines_left_behind():
    yield
    deadline = time.monotonic() + 20
    while (left := orphans()) and time.monotonic() < deadline:
        time.sleep(0.1)
    commands = []
    for process in left:
        with contextlib.suppress(psutil.Error):
            commands.append(" ".join(process.cmdline()))
            process.kill()
    assert not commands, "This file's tests left processes behind"


@pytest.fixture(scope="session")
def engines_of():
    """`engines_of(n)` gives n real local engines. Each size starts once, and all stop at the end."""
    import imnb

    started = {}
    with contextlib.ExitStack() as stack:

        def of(n):
            if n not in started:
                started[n] = stack.enter_context(imnb.Engines(n, progress=False))
            return started[n]

        yield of
