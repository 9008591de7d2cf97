import io

import numpy as np
import pandas as pd
import pytest
from exact import Exact, random_edges
from figures.reading import drawn

import imnb
from imnb._cli import main

# Weak ties favour the hub and certain ones the chain. The fork is second under both.
EDGES = [
    *(("hub", f"h{at}") for at in range(5)),
    *((f"c{at}", f"c{at + 1}") for at in range(19)),
    *(("fork", f"f{at}.0") for at in range(4)),
    *((f"f{at}.{step}", f"f{at}.{step + 1}") for at in range(4) for step in range(3)),
]
TABLE = pd.DataFrame(
    [(1, 2, 0.9, 1), (3, 2, 0.1, 3), (3, 4, 0.2, 1)], columns=["source", "target", "p", "calls"]
)


@pytest.fixture(scope="module")
def points():
    return imnb.sweep(EDGES, 1, weights=[0.1, 1, 0.7], epsilon=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_regret_is_true_to_enumeration(seed):
    edges = random_edges(seed)
    points = imnb.sweep(edges, 2, weights=[None, 0.1, "wc"], model=["ic", "lt"])
    truths = []
    for weights, model in points.regret().columns:
        graph = imnb.load(edges, weights=None if weights == "own" else weights)
        truths.append(Exact(list(graph.edges().itertuples(index=False)), model))
    spreads = np.array([[truth.spread(result.seeds) for truth in truths] for result in points])
    assert points.regret().to_numpy() == pytest.approx(spreads / spreads.diagonal(), abs=0.025)
    for result, truth in zip(points, truths, strict=True):
        assert result.spread == pytest.approx(truth.spread(result.seeds), rel=0.05)


def test_the_summary_names_the_best_worst_case(points):
    assert [result.seeds for result in points] == [["hub"], ["c0"], ["fork"]]
    assert points.regret().loc[0.1, 1.0] == pytest.approx(6 / 20)
    assert points.to_frame()["worst_case"].tolist() == points.regret().min(axis=1).tolist()
    verdict = "results[2] (p = 0.7): fork. Under the worst assumption tried, they reach 85%"
    assert verdict in points.notes[0] and verdict in points._repr_html_()


def test_the_heat_map_writes_each_share_and_frames_the_safest(points):
    grid, side = drawn(points.plot()).axes
    assert [text.get_text() for text in grid.texts] == [f"{s:.0%}" for s in points.regret().to_numpy().flat]
    assert [frame.get_y() for frame in side.patches] == [1.5]
    assert drawn(points.plot("weights")).axes[0].get_xlabel() == "Weights"


def test_compare_names_the_points_by_their_weights(points):
    assert list(imnb.compare(EDGES, points).results) == [f"imm, weights={p}" for p in (0.1, 1.0, 0.7)]


def test_each_k_has_its_own_verdict():
    points = imnb.sweep(EDGES, [1, 2], weights=[0.1, 1])
    assert sum("best worst case" in note for note in points.notes) == 2
    assert points.to_frame()["worst_case"][0] == pytest.approx(6 / 20)
    assert [ax.get_title() for ax in drawn(points.plot()).axes[::2]] == ["k = 1", "k = 2"]


@pytest.mark.slow
def test_the_stated_margin_is_that_of_the_error():
    """Each seed reaches itself and a binomial number of leaves."""
    edges = [*(("a", at, 0.1) for at in range(20)), *(("b", at, 0.9) for at in range(20, 25))]
    errors, margins = [], []
    for seed in range(30):
        points = imnb.sweep(edges, 1, weights=[None, 1], seed=seed)
        errors.append(points.regret().iloc[1, 0] - 3 / 5.5)
        margins.append(points._reaches[0].margin)
    assert 1.96 * np.sqrt(np.mean(np.square(errors))) == pytest.approx(np.mean(margins), rel=0.35)


def test_the_audience_and_the_rounds_count():
    audience = {"h0": 3, "c19": 1, "c18": 1}
    terms = {"audience": audience, "rounds": 2, "exclude": ["h0", "c18", "c19"]}
    points = imnb.sweep(EDGES, 1, weights=[0.4, 1], **terms, epsilon=0.05)
    assert points[0].schedule == [["hub"], ["hub"]]
    assert points.regret().iloc[0, 1] == pytest.approx(3 / 5)


def test_a_budget_and_a_deadline_count():
    costs = {vertex: 1 for edge in EDGES for vertex in edge}
    points = imnb.sweep(EDGES, budget=1.5, costs=costs, steps=2, weights=[0.1, 1], epsilon=0.05)
    assert [result.seeds for result in points] == [["hub"], ["fork"]] and "budget = 1.5" in repr(points)
    assert points.regret().iloc[0, 1] == pytest.approx(6 / 9)


def test_without_assumptions_regret_compares_the_spreads():
    points = imnb.sweep(EDGES, 1, algorithm=["imm", "degree"], weights=1)
    assert points.regret().loc["degree", "imm"] == points[1].spread / points[0].spread < 0.5


def test_each_point_has_the_graph_that_load_gives():
    weightings = ["uniform:0,1", "share:calls", None, 0.25, "column:p"]
    points = imnb.sweep(TABLE, 1, weights=weightings, weight_seed=5, include=[3])
    for result, weights in zip(points, weightings, strict=True):
        alone = imnb.maximize(TABLE, 1, weights=weights, weight_seed=5, include=[3])
        assert result.source["fingerprint"] == alone.source["fingerprint"]


def test_an_open_file_is_read_once_or_refused():
    assert len(imnb.sweep(io.StringIO(TABLE.to_csv(index=False)), 1, weights=[0.5, None, "wc"])) == 3
    with pytest.raises(ValueError, match="more than once"):
        imnb.sweep(io.StringIO(TABLE.to_csv(index=False)), 1, weights=[None, "share:calls"])


@pytest.mark.parametrize("phase", ["point 3 of", "regret 2 of"])
def test_an_interrupt_keeps_the_points_and_claims_no_regret(phase):
    def listen(progress):
        if progress.phase.startswith(phase):
            raise KeyboardInterrupt

    part = imnb.sweep(EDGES, 1, weights=[0.1, 1, 0.7], progress=listen)
    assert len(part) >= 2 and not part.complete and "worst case" not in repr(part)
    with pytest.raises(ValueError, match="stopped before"):
        part.regret()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": ["wc", "trivalancy"]}, "trivalency"),
        ({"weights": [0.1, 5]}, "not a probability"),
        ({"weights": np.linspace(0, 1, 78)}, "in a column"),
        ({"model": ["ic", "sir"]}, "model"),
        ({"model": ["ic", "lt"], "target": 5}, "Give k or a budget"),
    ],
)
def test_bad_assumptions_are_refused_before_the_graph_is_read(options, words):
    with pytest.raises(ValueError, match=words):
        imnb.sweep("nowhere.csv", 1, **options)


@pytest.mark.parametrize(
    ("text", "weightings"),
    [
        ("wc,0.1,own", ["wc", "0.1", "own"]),
        ("uniform:0,0.1,0.2,normal:0.1,0.05", ["uniform:0,0.1", "0.2", "normal:0.1,0.05"]),
        ("share:calls, a week,wc,column:p", ["share:calls, a week", "wc", "column:p"]),
    ],
)
def test_the_shell_splits_weights_between_schemes(text, weightings, tmp_path, capsys):
    TABLE.rename(columns={"calls": "calls, a week"}).to_csv(edges := tmp_path / "edges.csv", index=False)
    out = tmp_path / "out.csv"
    assert main(["run", str(edges), "-k", "1", "--exclude", "1", "--weights", text, "--out", str(out)]) == 0
    assert pd.read_csv(out, dtype=str)["weights"].tolist() == weightings
    assert "best worst case" in capsys.readouterr().out


def test_one_scheme_with_a_comma_is_no_sweep(capsys):
    assert main(["run", "karate", "-k", "1", "--weights", "uniform:0,0.1"]) == 0
    assert "Sweep" not in capsys.readouterr().out
