import re

import numpy as np
import pytest

import imnb

NAN = float("nan")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k must be"),
        ({"k": 35}, "34"),
        ({"k": 2.5}, "k must be"),
        ({"k": True}, "k must be"),
        ({"k": None}, "k is missing"),
        ({"k": [1, 2]}, "sweep"),
        ({"epsilon": 0}, "epsilon must be"),
        ({"epsilon": NAN}, "epsilon must be"),
        ({"alpha": 1.5}, "alpha must be"),
        ({"delta": 0.5}, "delta must be"),
        ({"delta": 0.001}, "failure"),
        ({"failure": 1}, "failure must be"),
        ({"threads": 0}, "threads must be"),
        ({"engines": 0}, "engines must be"),
        ({"seed": -1}, "seed must be"),
        ({"max_memory": "lots"}, "2GB"),
        ({"epsilom": 0.1}, "Did you mean 'epsilon'"),
        ({"selector": "gredy"}, "Did you mean 'greedy'"),
        ({"model": "sir"}, "lt"),
        ({"include": [99]}, "99"),
        ({"include": [1, 2, 3]}, "include"),
        ({"include": [1], "exclude": [1]}, "Both include and exclude"),
        ({"exclude": list(range(33))}, "exclude"),
        ({"audience": {1: -1}}, "audience"),
        ({"audience": []}, "audience"),
        ({"selector": "greedy", "alpha": 0.5}, "alpha has no effect"),
        ({"algorithm": "degree", "epsilon": 0.1}, "epsilon has no effect"),
        ({"rounds": 2, "selector": "greediris"}, "several rounds"),
    ],
    ids=str,
)
def test_bad_options_are_named_before_any_work(options, message):
    reports = []
    with pytest.raises(ValueError, match=re.escape(message)):
        imnb.maximize(imnb.datasets.karate(), **{"k": 2, **options}, progress=reports.append)
    assert not reports


def test_options_are_checked_before_the_graph_is_read():
    with pytest.raises(ValueError, match="epsilon"):
        imnb.maximize("no such file.txt", 2, epsilon=7)


@pytest.mark.parametrize(("seeds", "message"), [([], "empty"), ([1, 1], "more than once"), (["x"], "'x'")])
def test_bad_seeds_are_named(seeds, message):
    with pytest.raises(ValueError, match=message):
        imnb.evaluate(imnb.datasets.karate(), seeds)


@pytest.mark.parametrize("on_engines", [False, True])
def test_samples_that_cannot_fit_are_refused_with_cures_that_work(on_engines, engines_of):
    graph = imnb.datasets.barabasi_albert(3000)
    options = {"max_memory": "5MB", "engines": engines_of(2) if on_engines else None}
    with pytest.raises(MemoryError, match=r"needs about [\d.]+ [MG]B.*5 MB.*auto.*more engines") as refusal:
        imnb.maximize(graph, 20, epsilon=0.005, **options)
    epsilon, samples = re.search(r"epsilon=([\d.]+).*max_samples=(\d+)", str(refusal.value)).groups()
    assert imnb.maximize(graph, 20, epsilon=float(epsilon), **options).guarantee is not None
    assert imnb.maximize(graph, 20, algorithm="auto", **options).guarantee is not None
    assert imnb.maximize(graph, 20, epsilon=0.005, max_samples=int(samples), **options).samples == int(
        samples
    )


@pytest.mark.parametrize("function", [imnb.evaluate, imnb.simulate])
def test_an_option_of_maximize_is_not_called_unknown_elsewhere(function):
    with pytest.raises(ValueError, match="epsilon is an option of maximize"):
        function([(1, 2)], [1], epsilon=0.1)


def test_a_numpy_flag_turns_progress_off(capsys):
    assert imnb.maximize([(1, 2)], 1, progress=np.False_).seeds == [1]
    assert not capsys.readouterr().err
