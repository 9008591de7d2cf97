import numpy as np
import pandas
import pytest
from exact import Exact, random_edges
from scipy.stats import binom

import imnb
from imnb._cli import main
from imnb._jobs.ranking import interval_of_hits


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("terms", [{}, {"steps": 1}, {"steps": 0}, {"audience": {1: 3.0, 4: 0.5}}], ids=str)
def test_each_vertex_has_its_own_spread(model, terms):
    edges = random_edges(2, m=12)
    exact = Exact(edges, model, **terms)
    frame = imnb.ranking(edges, model=model, **terms)
    assert list(frame) == ["spread", "low", "high"] and frame["spread"].is_monotonic_decreasing
    assert frame["spread"].tolist() == pytest.approx([exact.spread([v]) for v in frame.index], rel=0.02)


def test_the_intervals_hold_95_times_in_100_and_keep_to_the_precision(monkeypatch):
    """Each of 100 hubs has its own ten leaves."""
    monkeypatch.setattr("imnb._jobs.ranking._LEAST_WORK", 0)
    graph = imnb.load([(hub, 100 + 10 * hub + leaf, 0.3) for hub in range(100) for leaf in range(10)])
    frames = [imnb.ranking(graph, precision=0.1, seed=seed) for seed in range(6)]
    hubs = pandas.concat([frame[:100] for frame in frames])
    assert 0.92 < ((hubs["low"] <= 4) & (hubs["high"] >= 4)).mean() < 0.98
    assert 0.07 < ((hubs["high"] - hubs["low"]) / 2 / hubs["spread"]).max() < 0.105
    assert (frames[0][100:] == 1).all(axis=None)


def test_the_intervals_hold_for_vertices_that_are_hit_next_to_never():
    size = 100_000
    hits = np.arange(60)
    low, high = np.array([interval_of_hits(count, size) for count in hits.tolist()]).T
    shares = np.geomspace(0.01, 20, 500)[:, None] / size
    held = (binom.pmf(hits, size, shares) * ((low <= shares) & (shares <= high))).sum(axis=1)
    assert held.min() > 0.915 and held.mean() < 0.98


def test_giant_samples_count_their_roots_once():
    n = 17_000  # more than a lane holds
    ring = np.column_stack([np.arange(n), (np.arange(n) + 1) % n])
    frame = imnb.ranking(ring, weights=1, precision=0.05)
    assert frame["spread"].to_numpy() == pytest.approx(n, rel=0.02)


def test_a_precision_out_of_reach_is_warned_of(monkeypatch):
    monkeypatch.setattr("imnb._jobs.ranking._MOST_WORK", 2**18)
    with pytest.warns(UserWarning, match="wider than precision"):
        imnb.ranking([("a", "b", 0.001), ("b", "c", 1.0)], audience=["c"])


def test_labels_and_notes_are_kept():
    frame = imnb.ranking([((1, 2), (3, 4), 1.0), ((1, 2), (1, 2), 1.0)])
    assert frame.index.tolist() == [(1, 2), (3, 4)]
    assert "loop" in " ".join(frame.attrs["notes"])


def test_engines_give_the_same_table(engines_of):
    graph = imnb.datasets.barabasi_albert(300)
    assert imnb.ranking(graph, engines=engines_of(3)).equals(imnb.ranking(graph))


def test_the_shell_prints_the_top_and_saves_all(tmp_path, capsys):
    assert (
        main(["rank", "les_miserables", "--top", "2", "--steps", "2", "--out", str(tmp_path / "r.csv")]) == 0
    )
    assert capsys.readouterr().out.splitlines()[2].split()[0] == "Valjean"
    assert len(pandas.read_csv(tmp_path / "r.csv")) == 77
