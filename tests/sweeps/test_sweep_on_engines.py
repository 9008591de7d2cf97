import pytest

import imnb


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.les_miserables()


def test_engines_give_the_same_points_and_truncation_sends_less(graph, engines_of):
    options = {"k": 8, "epsilon": [0.5, 0.3], "alpha": [1, 0.25], "prune": False}
    here, there = imnb.sweep(graph, **options), imnb.sweep(graph, **options, engines=engines_of(3))
    assert [(r.seeds, r.gains) for r in here] == [(r.seeds, r.gains) for r in there]
    whole, truncated = there.to_frame()["bytes"][:2]
    assert there[1].traffic["bytes"] < truncated < whole


def test_strong_scaling_does_the_same_work_on_every_count(graph, engines_of):
    points = imnb.sweep(graph, k=4, engines=[None, engines_of(3)])
    frame = points.to_frame()
    assert frame["engines"].tolist() == [1, 3]
    assert (points[0].seeds, points[0].spread) == (points[1].seeds, points[1].spread)
    measured, ideal = points.plot().axes[1].lines
    assert list(measured.get_ydata()) == pytest.approx([1, frame["seconds"][0] / frame["seconds"][1]])
    assert list(ideal.get_ydata()) == [1, 3]


@pytest.mark.parametrize(("threads", "beside"), [(1, []), (2, ["its bucket threads"])])
def test_the_breakdown_names_each_rank_by_its_role(graph, engines_of, threads, beside):
    figure = imnb.maximize(graph, 4, engines=engines_of(3), threads=threads).plot.breakdown()
    lanes = ["rank 0, receiver", *beside, "rank 1, sender", "rank 2, sender"]
    assert [[tick.get_text() for tick in ax.get_yticklabels()] for ax in figure.axes] == [lanes] * 3
    phases = {text.get_text().split(",")[0] for text in figure.legends[0].texts}
    assert phases >= {"sampling", "all-to-all", "sender selection", "receiver waiting", "bucket work"}


def test_engines_give_the_same_regret(graph, engines_of):
    options = {"k": 3, "weights": ["wc", 0.05], "model": ["ic", "lt"], "selector": "greedy", "epsilon": 0.13}
    here, there = imnb.sweep(graph, **options), imnb.sweep(graph, **options, engines=engines_of(3))
    assert here.regret().equals(there.regret()) and here.regret().min(axis=None) < 1
