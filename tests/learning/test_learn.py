import math
import random
import sys
from collections import Counter

import numpy as np
import plain_logs as plain
import pytest
from figures.reading import drawn
from imnb_adapters.notes import NoteKind
from numba.core import types
from numba.core.dispatcher import Dispatcher
from scipy.optimize import minimize

import imnb
from imnb._cli import main
from imnb._learning.cascades import Part
from imnb._learning.exposures import Walker
from imnb._learning.log import read_log
from imnb._learning.scoring import Prediction, score
from imnb._runtime.control import Control

MODELS = ["ic", "lt"]


def truth(n, m, model, chance):
    rng = random.Random(1)
    p = {(u, v): chance(rng, u) for u, v in plain.random_pairs(n, m)}
    totals = Counter()
    for (_, v), weight in p.items():
        totals[v] += weight
    return p if model == "ic" else {(u, v): w / max(1, totals[v] / 0.9) for (u, v), w in p.items()}


def varied(n, m, model="ic"):
    return truth(n, m, model, lambda rng, _: rng.uniform(0.02, 0.6))


def with_persuaders(model="ic"):
    return truth(100, 500, model, lambda _, sender: 0.5 if sender % 20 == 0 else 0.05)


@pytest.fixture(scope="module")
def fit():
    p = with_persuaders()
    return imnb.learn(list(p), plain.simulated(p, 3000))


@pytest.mark.parametrize("window", [None, 1])
@pytest.mark.parametrize("model", MODELS)
def test_chances_and_log_loss_match_plain_python(model, window):
    p = varied(12, 40, model)
    log = [
        (c, v, round(2 * t) / 2) for c, v, t in plain.simulated(p, 200, model, background=0.05)
    ]  # with ties
    graph = imnb.load([(*edge, chance) for edge, chance in p.items()])
    network, cascades = graph._network, read_log(graph, log, None, window, None).cascades
    walker, whole = Walker(network, cascades, Control()), Part.whole(cascades, graph.n, 0)
    exposed = plain.exposures(p, log, window or math.inf)
    edges, evidence = list(zip(network.sources, network.targets(), strict=True)), walker.evidence(whole)

    chances = Counter(edge for failed, live in exposed.values() for edge in failed + live)
    assert evidence.chances.tolist() == [chances[edge] for edge in edges]
    parents = np.split(evidence.parents, evidence.parent_starts[1:-1])
    assert sorted(sorted(edges[at] for at in some) for some in parents) == sorted(
        sorted(live) for _, live in exposed.values() if live
    )
    scored = score(walker, whole, Prediction(np.array([p[edge] for edge in edges]), 0.03, model == "lt"))
    assert scored.log_loss == pytest.approx(plain.log_loss(p, 0.03, exposed, model))


@pytest.mark.parametrize("model", MODELS)
def test_a_long_log_gives_what_a_general_optimizer_finds(model):
    p = varied(5, 10, model)
    log = plain.simulated(p, 6000, model)
    exposed = plain.exposures(p, log)
    kinds = Counter((tuple(sorted(failed)), tuple(sorted(live))) for failed, live in exposed.values())

    def loss(values):
        guess = dict(zip(p, values, strict=True))
        return sum(count * plain.log_loss(guess, 0, {0: kind}, model) for kind, count in kinds.items())

    best = minimize(loss, list(p.values()), method="Powell", bounds=[(0.001, 0.7)] * len(p)).x
    learned = plain.probabilities(imnb.learn(list(p), log, model=model).graph)
    assert [learned[edge] for edge in p] == pytest.approx(best, abs=0.015)


@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_known_probabilities_are_recovered(model, steps):
    p = varied(20, 50, model)
    fit = imnb.learn(list(p), plain.simulated(p, 6000, model, steps=steps), model=model)
    learned = plain.probabilities(fit.graph)
    errors = np.array([learned[edge] - p[edge] for edge in p])
    assert abs(errors.mean()) < 0.01 and abs(errors).mean() < 0.02
    assert model == "ic" or fit.graph.edges().groupby("target")["p"].sum().max() <= 1


def test_acts_that_nobody_prompted_go_to_the_background():
    p = dict.fromkeys(plain.random_pairs(200, 500), 0.1)
    fit = imnb.learn(list(p), plain.simulated(p, 1000, background=0.02))
    assert fit.background == pytest.approx(0.02, rel=0.2)
    assert fit.graph.edges()["p"].mean() == pytest.approx(0.1, rel=0.2)


def test_persuaders_are_found_and_the_fit_beats_the_constant(fit):
    assert set(imnb.maximize(fit.graph, 3, epsilon=0.05).seeds) <= {0, 20, 40, 60, 80}
    assert fit.scores["log_loss"].idxmin() == "learned"
    assert not any("constant" in note for note in fit.notes)


def test_it_says_when_a_constant_does_as_well():
    p = dict.fromkeys(plain.random_pairs(100, 400), 0.15)
    fit = imnb.learn(list(p), plain.simulated(p, 600))
    assert "does not beat one constant" in fit.notes[0]
    assert fit.notes[0] in imnb.maximize(fit.graph, 2)._notes_of(NoteKind.PROBABILITIES)


def test_no_kernel_returns_a_named_tuple(fit):
    """numba runs Python to build one, and crashes if Ctrl-C comes just then."""
    imnb.learn(list(p := varied(20, 50)), plain.simulated(p, 100), model="lt")
    modules = [module for name, module in sys.modules.items() if name.startswith("imnb._learning")]
    kernels = {one for module in modules for one in vars(module).values() if isinstance(one, Dispatcher)}
    returned = [signature.return_type for kernel in kernels for signature in kernel.nopython_signatures]
    assert len(returned) >= 8
    assert not [kind for kind in returned if isinstance(kind, types.BaseNamedTuple)]


def test_the_score_does_not_see_what_the_fit_saw():
    """Who follows is drawn anew in each cascade, so only a fit that saw a cascade could predict it."""
    rng, pairs = random.Random(0), [(u, 1000 + 5 * u + at) for u in range(300) for at in range(5)]
    log = [(u, u, 0) for u in range(300)] + [(u, v, 1) for u, v in pairs if rng.random() < 0.5]
    assert imnb.learn(pairs, log).scores.loc["learned", "log_loss"] > 0.98 * math.log(2)


def test_the_graphs_own_probabilities_and_the_order_of_rows_play_no_part():
    p = varied(20, 50)
    log = plain.simulated(p, 300)
    first = imnb.learn(list(p), log).graph.edges()
    second = imnb.learn([(*edge, chance) for edge, chance in p.items()], log[::-1]).graph.edges()
    assert first[["source", "target"]].values.tolist() == [list(edge) for edge in p]
    assert first["p"].tolist() == pytest.approx(second["p"].tolist(), rel=1e-4)


@pytest.mark.slow
def test_the_plot_shows_the_calibration_and_the_losses(fit):
    rates, bars = drawn(fit.plot()).axes
    groups = fit.calibration.loc["learned"]
    assert rates.containers[0][0].get_xdata().tolist() == groups["predicted"].tolist()
    assert [bar.get_height() for bar in bars.patches] == fit.scores["log_loss"].tolist()
    assert groups["predicted"].between(groups["low"], groups["high"]).mean() > 0.7


def test_without_a_holdout_the_fit_is_called_untested():
    p = varied(20, 50)
    fit = imnb.learn(list(p), plain.simulated(p, 300), holdout=0)
    assert fit.scores["log_loss"].isna().all() and "untested" in repr(fit)
    with pytest.raises(ValueError, match="Raise holdout"):
        fit.plot()


def test_the_shell_saves_a_graph_that_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    p = varied(20, 50)
    (tmp_path / "edges.txt").write_text("".join(f"{u} {v}\n" for u, v in p))
    rows = "".join(f"{c},{v},{t}\n" for c, v, t in plain.simulated(p, 300))
    (tmp_path / "log.csv").write_text(f"a,b,c\n{rows}")
    assert main(["learn", "edges.txt", "log.csv", "--log-columns", "a,b,c", "--out", "graph.imnb"]) == 0
    expected = imnb.learn("edges.txt", "log.csv", log_columns=("a", "b", "c"))
    assert capsys.readouterr().out.strip() == repr(expected)
    assert imnb.load("graph.imnb").edges().equals(expected.graph.edges())
    assert main(["learn", "edges.txt", "log.csv", "--log-columns", "1,2,3"]) == 0
    assert main(["learn", "edges.txt", "log.csv", "--out", "log.csv"]) == 2
    assert (tmp_path / "log.csv").read_text().endswith(rows)
