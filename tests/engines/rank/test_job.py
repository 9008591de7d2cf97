import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from engines import rank_jobs
from engines.rank_jobs import all_end, count_ranks, die_on, fail_on, forever, run

import imnb
from imnb._runtime.control import Control
from imnb._runtime.errors import Cancelled

pytestmark = pytest.mark.slow

LONG = {"k": 20, "epsilon": 0.0015, "max_memory": "50GB"}


@pytest.mark.parametrize("others_are", ["adding", "exchanging", "receiving", "computing", "finished"])
@pytest.mark.parametrize("rank", [0, 2])
def test_a_rank_that_raises_is_named_and_the_next_run_works(engines_of, rank, others_are):
    engines = engines_of(3)
    pids = engines.pids
    with pytest.raises(imnb.EngineError, match=f"rank {rank} with ZeroDivisionError: on purpose"):
        run(engines, fail_on, rank, ZeroDivisionError("on purpose"), others_are)
    assert run(engines, count_ranks) == 3
    assert engines.pids == pids


@pytest.mark.parametrize("rank", [0, 2])
def test_a_job_can_end_at_any_point_of_a_collective(engines_of, rank):
    for poll in range(25):
        with pytest.raises(imnb.EngineError, match=f"rank {rank} with ZeroDivisionError"):
            run(engines_of(3), rank_jobs.fail_amid_exchanges, rank, poll)
    assert run(engines_of(3), count_ranks) == 3


def test_ranks_keep_their_records_for_one_graph_and_model(graph, engines_of):
    first, second = graph.reversed(), graph.reversed()
    turns = [(first, "ic"), (first, "ic"), (first, "lt"), (second, "lt"), (second, "lt"), (first, "lt")]
    filled = [run(engines_of(2), rank_jobs.records_filled, model, graph=each) for each, model in turns]
    assert filled == [[fills] * 2 for fills in (True, False, True, True, False, True)]


def test_samples_that_do_not_fit_are_a_memory_error(graph, engines_of):
    with pytest.raises(MemoryError, match=r"needs about .* epsilon.*more engines"):
        imnb.maximize(graph, 5, epsilon=0.002, max_memory="20MB", engines=engines_of(2))
    assert run(engines_of(2), count_ranks) == 2


def test_killed_engines_are_started_again(graph):
    with imnb.Engines(2, progress=False) as engines:
        undisturbed = imnb.maximize(graph, 5, engines=engines).seeds
        first = [psutil.Process(pid) for pid in engines.pids]
        with pytest.raises(imnb.EngineError, match=r"lost.*rank"):
            run(engines, die_on, 1)
        assert imnb.maximize(graph, 5, engines=engines).seeds == undisturbed
        assert all_end(first)

        idle = psutil.Process(engines.pids[0])
        idle.kill()
        assert all_end([idle])
        assert imnb.maximize(graph, 5, engines=engines).seeds == undisturbed


def test_progress_and_finished_parts_reach_the_caller_who_then_cancels(engines_of):
    seen = []

    def listen(progress):
        seen.append(progress)
        if len(seen) >= 3:
            control.cancel()

    control = Control(listen)
    with pytest.raises(Cancelled):
        run(engines_of(3), forever, control=control)
    assert {progress.phase for progress in seen} == {"turning"}
    assert seen[0].done < seen[-1].done
    assert control.delivered == ["first part"]
    assert run(engines_of(3), count_ranks) == 3


@pytest.mark.parametrize("deaf_for", [0, 3], ids=["ranks-stop", "ranks-busy"])
def test_all_that_was_delivered_before_an_interrupt_reaches_the_caller(engines_of, deaf_for):
    def interrupt(_):
        raise KeyboardInterrupt

    control = Control(interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(engines_of(2), rank_jobs.deliver_and_stall, 3000, deaf_for, control=control)
    assert control.delivered == [[number] * 100 for number in range(3000)]


def test_an_interrupt_stops_a_real_run_and_spares_the_engines(graph, engines_of):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
    engines, sent = engines_of(2), threading.Event()
    pids, undisturbed = engines.pids, imnb.maximize(graph, 5, engines=engines).seeds

    def interrupt(progress):
        if not sent.is_set():
            sent.set()
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()

    with pytest.raises(KeyboardInterrupt):
        imnb.maximize(graph, **LONG, engines=engines, progress=interrupt)
    assert imnb.maximize(graph, 5, engines=engines).seeds == undisturbed
    assert engines.pids == pids


def test_a_callback_that_raises_stops_the_run(engines_of):
    with pytest.raises(ZeroDivisionError):
        run(engines_of(2), forever, control=Control(lambda _: 1 / 0))
    assert run(engines_of(2), count_ranks) == 2


def test_runs_at_once_queue_and_are_all_right(graph, engines_of):
    engines, graphs = engines_of(3), [graph, imnb.datasets.karate(), graph.reversed()] * 2

    def seeds(k, place):
        return imnb.maximize(graphs[k - 1], k, selector="greediris", parts=4, engines=place).seeds

    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(seeds, range(1, 7), [engines] * 6))
    assert together == [seeds(k, None) for k in range(1, 7)]


def test_a_hundred_runs_leak_nothing(graph, engines_of):
    engines = engines_of(2)

    def holdings_after(runs):
        for seed in range(runs):
            imnb.maximize(graph.reversed() if seed % 2 else graph, 3, epsilon=0.5, seed=seed, engines=engines)
            if seed % 10 == 0:
                with pytest.raises(imnb.EngineError):
                    run(engines, fail_on, 1, OSError(), "adding")
        return [rank_jobs.holdings(), *run(engines, rank_jobs.holdings_of_ranks)]

    for before, after in zip(holdings_after(15), holdings_after(100), strict=True):
        assert after.pop("memory") - before.pop("memory") < 8e6
        assert all(after[name] <= before[name] for name in before), (before, after)
    client = engines._connection.client
    assert len(client.results) + len(client.metadata) + len(client.history) < 20
