import csv
import io

import numpy as np
import pytest
from cutting import always_cut
from exact import Exact, random_edges

import imnb


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.les_miserables()


@pytest.fixture(scope="module")
def grid(graph):
    return imnb.sweep(graph, k=8, epsilon=[0.2, 0.5], alpha=[0.125, 1])


def test_points_come_in_the_order_given(grid):
    assert [(r.settings["epsilon"], r.settings["alpha"]) for r in grid] == [
        (0.2, 0.125), (0.2, 1), (0.5, 0.125), (0.5, 1),
    ]  # fmt: skip
    assert grid.to_frame()["spread"].tolist() == [result.spread for result in grid]


def test_parts_are_held_and_shown_over_alpha(graph, grid):
    assert grid.to_frame()["parts"].tolist() == [32] * 4
    assert grid[0].spread > 0.99 * grid[1].spread
    given = imnb.sweep(graph, k=4, alpha=[1, 0.5], parts=7)
    assert "parts = 32" in repr(grid) and "parts = 7" in given._repr_html_()


def test_samples_are_drawn_once_and_no_point_has_too_few(graph, grid):
    frame = grid.to_frame()
    assert (frame["samples"] - frame["reused"]).sum() == frame["samples"].max()
    for result in grid:
        exact_greedy = imnb.maximize(graph, 8, epsilon=result.settings["epsilon"])
        assert result.samples >= 0.9 * exact_greedy.samples


def test_without_reuse_each_point_is_what_maximize_gives(graph):
    for result in imnb.sweep(graph, k=[6, 3], epsilon=[0.5, 0.3], reuse=False):
        alone = imnb.maximize(graph, **result.settings)
        assert (result.seeds, result.samples) == (alone.seeds, alone.samples)


def test_by_default_each_point_is_what_maximize_gives(graph):
    for result in imnb.sweep(graph, k=[2, 1]):
        alone = imnb.maximize(graph, result.settings["k"])
        assert (result.seeds, result.certified) == (alone.seeds, alone.certified)


@pytest.mark.parametrize(
    "terms", [{}, {"model": "lt"}, {"rounds": 2}, {"audience": {"Marius": 3, "Myriel": 1}}]
)
def test_kept_scoring_samples_count_as_streamed_ones_do(graph, terms):
    kept = imnb.sweep(graph, k=3, selector=["greedy", "ripples", "diimm"], algorithm="imm", **terms)
    streamed = imnb.sweep(graph, k=3, selector=["greedy", "ripples"], algorithm="imm", **terms)
    assert len({(*result.gains, result.spread_interval) for result in [*kept, *streamed]}) == 1


def test_all_algorithms_are_scored_on_the_same_samples(graph):
    points = imnb.sweep(graph, k=1, algorithm=["degree", "imm", "opim", "celf", "pagerank"])
    assert {(*result.seeds, result.spread) for result in points} == {("Valjean", points[0].spread)}


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("seed", range(4))
def test_every_point_is_true_to_enumeration(model, seed, monkeypatch):
    if seed % 2:  # the first point's sentinel then cuts the fresh samples of all
        always_cut(monkeypatch)
    edges = random_edges(seed)
    exact = Exact(edges, model)
    options = {"epsilon": [0.5, 0.2], "algorithm": ["imm", "opim", "random", "auto"], "failure": 1e-4}
    for result in imnb.sweep(edges, k=[1, 2, 3], model=model, **options):
        truth, (low, high) = exact.spread(result.seeds), result.spread_interval
        assert abs(result.spread - truth) <= high - low
        assert result.certified <= truth / exact.optimum(result.settings["k"]) + 1e-9


def test_a_keyword_goes_only_to_the_points_that_can_honour_it(graph):
    frame = imnb.sweep(graph, k=2, algorithm=["imm", "degree"], epsilon=[0.5, 0.3]).to_frame()
    assert frame["algorithm"].tolist() == ["imm", "imm", "degree"]
    assert frame["epsilon"].isna().tolist() == [False, False, True]
    assert frame.loc[2, ["samples", "reused"]].tolist() == [0, 0]


def test_terms_hold_at_every_point(graph):
    for result in imnb.sweep(graph, k=np.arange(2, 5), include=["Napoleon"], exclude=["Valjean"]):
        assert "Napoleon" in result.seeds and "Valjean" not in result.seeds


def stopping_at(point, error):
    def listen(progress):
        if progress.phase.startswith(f"point {point} of"):
            raise error

    return listen


def test_an_interrupted_sweep_keeps_its_finished_points(graph):
    whole = imnb.sweep(graph, k=[1, 2, 3, 4], epsilon=0.13)
    part = imnb.sweep(graph, k=[1, 2, 3, 4], epsilon=0.13, progress=stopping_at(3, KeyboardInterrupt))
    assert [result.seeds for result in part] == [result.seeds for result in whole][:2]
    assert not part.complete and "2 of 4 points" in repr(part)
    assert "2 of 4 points" in part.plot().get_supxlabel()


def test_an_interrupt_before_any_point_is_raised(graph):
    with pytest.raises(KeyboardInterrupt):
        imnb.sweep(graph, k=[1, 2], progress=stopping_at(1, KeyboardInterrupt))


def test_running_out_of_memory_keeps_the_finished_points(graph):
    with pytest.raises(MemoryError) as raised:
        imnb.sweep(graph, k=2, epsilon=[0.5, 0.001], max_memory="20MB")
    assert [result.settings["epsilon"] for result in raised.value.sweep] == [0.5]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": 2}, "nothing to sweep"),
        ({"k": []}, "empty list"),
        ({"k": [1, 1000]}, "only 77 vertices"),
        ({"k": 2, "epsilon": [0.5, 2]}, "epsilon"),
        ({"k": 2, "seed": [1, 2]}, "cannot vary seed"),
        ({"k": 2, "alpha": [1, 0.5], "selector": "greedy"}, "alpha has no effect"),
        ({"k": 2, "epsilon": [0.5, 0.2], "algorithm": "degree"}, "epsilon has no effect"),
        ({"k": 2, "algorithm": ["imm", "degree"], "rounds": 2}, "rounds has no effect"),
        ({"k": 2, "epsilonn": [0.5]}, "no option 'epsilonn'"),
        ({"k": range(1, 70), "parts": range(1, 200)}, "points"),
        ({"k": range(1, 10**9)}, "points"),
    ],
)
def test_bad_grids_are_refused(graph, options, words):
    with pytest.raises(ValueError, match=words):
        imnb.sweep(graph, **options)


def test_csv_holds_the_frame(grid):
    rows = list(csv.DictReader(io.StringIO(grid.to_csv())))
    assert [float(row["spread"]) for row in rows] == [result.spread for result in grid]
