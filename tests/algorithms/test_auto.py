import math

import pytest
from exact import Exact, random_edges

import imnb
from imnb._algorithms import auto, imm
from imnb._algorithms.shortfall import Remedy
from imnb._settings.option import SELECTORS


def test_little_memory_does_not_stop_a_run_before_its_giant_samples_are_cut():
    graph = imnb.datasets.barabasi_albert(5000, weights=0.2)
    result = imnb.maximize(graph, 10, max_memory="10MB", threads=1)
    assert result.details["sentinels"]
    assert result.certified > 0.98


def test_the_settings_repeat_a_run_that_memory_held_back_though_it_reached_its_goal():
    graph = imnb.datasets.barabasi_albert(2000)
    free = imnb.maximize(graph, 2, threads=1)
    held = imnb.maximize(graph, 2, threads=1, max_memory="20MB")
    assert held.samples < free.samples
    assert held.certified >= auto.GOAL
    again = imnb.maximize(graph, **held.settings)
    assert (again.samples, again.certified) == (held.samples, held.certified)


def failures_of_proofs(monkeypatch):
    """A list that grows by the `failure` of each stage's proof, whose ratio is then made useless."""
    failures = []
    prove = auto.prove

    def proving_little(run, *rest):
        failures.append(run.settings.failure)
        return prove(run, *rest)._replace(ratio=0.3)

    monkeypatch.setattr(auto, "prove", proving_little)
    monkeypatch.setattr(auto, "remedy_for", lambda certificate, goal: Remedy(2.0))
    monkeypatch.setattr(auto, "ALLOWANCE", 3e6)
    return failures


@pytest.mark.parametrize("terms", [{"k": 2}, {"budget": 2, "costs": 1}], ids=str)
def test_where_the_stages_prove_too_little_imm_keeps_its_promise_on_the_rest_of_failure(terms, monkeypatch):
    failures = failures_of_proofs(monkeypatch)
    stages = []
    choose = imm.choose

    def noting(run, pool):
        stages.append(len(failures))
        failures.append(run.settings.failure)
        return choose(run, pool)

    monkeypatch.setattr(imm, "choose", noting)
    edges = random_edges(0)
    result = imnb.maximize(edges, **terms, failure=0.01)
    assert stages == [len(failures) - 1]
    assert math.fsum(failures) == pytest.approx(0.01)
    assert result.guarantee == imnb.maximize(edges, **terms, algorithm="imm").guarantee > 0
    exact = Exact(edges)
    assert 0.8 < result.certified <= exact.spread(result.seeds) / exact.optimum(2)


@pytest.mark.parametrize("selector", SELECTORS)
def test_the_guarantee_is_imms(selector):
    graph = imnb.datasets.karate()
    ours, imms = (imnb.maximize(graph, 4, algorithm=name, selector=selector) for name in ("auto", "imm"))
    assert ours.certified >= auto.GOAL
    assert ours.guarantee == imms.guarantee > 0
