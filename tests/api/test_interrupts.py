"""Ctrl-C at moments that are counted in Python calls, so that the same ones are tried on any machine."""

import contextlib
import inspect
import itertools
import os
import random
import signal
import subprocess
import sys
import threading

import numpy as np
import plain_logs
import pytest

import imnb
from imnb._engines.rank.stopping import deferred_interrupt
from imnb._runtime.control import Control
from imnb._runtime.interrupts import interruptible
from imnb._settings.option import ALGORITHMS

pytestmark = [pytest.mark.slow, pytest.mark.timeout(300)]

MOMENTS = int(os.environ.get("IMNB_TEST_MOMENTS", 8))
GRAPH = imnb.datasets.les_miserables()
GROUPS = {label: label[0] < "M" for label in GRAPH.labels}
CHANCES = dict.fromkeys(plain_logs.random_pairs(30, 90), 0.3)
LOG = plain_logs.simulated(CHANCES, 100)
OWN_OPTIONS = {"impart": {"partitioner": "grappolo"}}


def seeds(**options):
    return lambda result: imnb.maximize(GRAPH, 3, threads=3, **options).seeds


def reported(result):
    result.report("report.html")
    with open("report.html", encoding="utf-8") as page:
        return page.read().count("<img")


CALLS = {
    **{name: seeds(algorithm=name, **OWN_OPTIONS.get(name, {})) for name in ALGORITHMS},
    "greediris": seeds(selector="greediris", epsilon=0.1),
    "target": lambda result: imnb.maximize(GRAPH, target=20).seeds,
    "evaluate": lambda result: imnb.evaluate(GRAPH, result).spread,
    "compare": lambda result: imnb.compare(GRAPH, result, "degree").to_frame()["spread"].tolist(),
    "simulate": lambda result: imnb.simulate(GRAPH, result, simulations=20_000, threads=3).spread,
    "sweep": lambda result: [point.seeds for point in imnb.sweep(GRAPH, k=[1, 2], epsilon=0.3)],
    "ranking": lambda result: imnb.ranking(GRAPH, precision=0.2).to_json(),
    "load": lambda result: imnb.load("edges.csv").edges().to_json(),
    "learn": lambda result: imnb.learn(list(CHANCES), LOG).graph.edges().to_json(),
    "explain": lambda result: result.explain().to_json(),
    "by_group": lambda result: result.by_group(GROUPS).to_json(),
    "report": reported,
}


def interrupt_at(moment, call):
    """Gives the number of Python calls that were counted, and whether `call` was stopped."""
    calls = itertools.count()

    def count(frame, event, _):
        # A generator is also resumed when it is collected, where no real signal is handled.
        is_generator = frame.f_code.co_flags & inspect.CO_GENERATOR
        if event == "call" and not is_generator and next(calls) == moment:
            signal.getsignal(signal.SIGINT)(signal.SIGINT, frame)

    try:
        sys.setprofile(count)
        call()
    except KeyboardInterrupt:
        return next(calls), True
    finally:
        sys.setprofile(None)
    return next(calls), False


@pytest.mark.parametrize("name", CALLS)
def test_an_interrupt_stops_the_call_and_spoils_nothing(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GRAPH.edges().to_csv("edges.csv", index=False)
    result = imnb.maximize(GRAPH, 3)
    expected = CALLS[name](result)
    before = signal.getsignal(signal.SIGINT), set(threading.enumerate())
    length, _ = interrupt_at(None, lambda: CALLS[name](result))
    moments = random.Random(0).sample(range(length), min(2 if name == "report" else MOMENTS, length))
    stops = []
    for moment in moments:
        counted, stopped = interrupt_at(moment, lambda: CALLS[name](result))
        stops.append(stopped)
        assert stopped or counted <= moment or name == "sweep", moment  # a sweep returns its points so far
        assert signal.getsignal(signal.SIGINT) is before[0], moment
        assert CALLS[name](result) == expected, moment
    assert any(stops)
    assert not [one for one in set(threading.enumerate()) - before[1] if one.name.startswith("imnb")]
    assert not list(tmp_path.glob(".*.part"))


def test_an_interrupt_at_either_end_of_a_call_leaves_the_handler_as_it_was():
    before = signal.getsignal(signal.SIGINT)
    call = interruptible(lambda: None)
    length, _ = interrupt_at(None, call)
    for moment in range(length):
        assert interrupt_at(moment, call)[1], moment
        assert signal.getsignal(signal.SIGINT) is before, moment


def test_an_interrupt_is_not_lost_in_a_message_that_numpy_drops():
    class Kind:
        def __repr__(self):
            signal.raise_signal(signal.SIGINT)
            return "a kind"

    @interruptible
    def probing():
        with contextlib.suppress(TypeError):
            np.dtype(Kind())

    with pytest.raises(KeyboardInterrupt):
        probing()


FIRST_CALL = """
import signal, sys, imnb
def interrupt(frame, event, _):
    if event == "call" and frame.f_code.co_name == {function!r} and {module!r} in frame.f_code.co_filename:
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)
run = lambda: imnb.maximize([(0, 1, 1.0), (0, 2, 1.0)], 1).to_frame()["seed"].tolist()
sys.setprofile(interrupt)
try:
    run()
except KeyboardInterrupt:
    print("stopped", {module!r}.split("/")[0] in sys.modules)
print(run())
"""


@pytest.mark.parametrize(
    ("module", "function"),
    [
        ("numpy/_core/numeric", "<module>"),
        ("pandas/core/frame", "<module>"),
        ("numba/core/compiler", "_rebuild"),
        ("llvmlite/binding/executionengine", "_raw_object_cache_getbuffer"),
    ],
)
def test_an_interrupt_in_a_first_call_waits_for_the_import_or_the_compiler(module, function):
    program = FIRST_CALL.format(module=module, function=function)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    said = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert said.stdout == "stopped True\n[0]\n", said.stderr


def test_a_rank_still_turns_an_interrupt_into_a_cancellation():
    @interruptible
    def on_a_rank(control):
        with deferred_interrupt(control):
            signal.raise_signal(signal.SIGINT)
        return control.cancelled

    assert on_a_rank(Control())
