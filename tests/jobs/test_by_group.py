import pytest

import imnb


@pytest.mark.parametrize(("chance", "is_often_unseen"), [(0.00005, False), (0.000005, True)])
def test_the_interval_allows_for_an_outbreak_that_is_seldom_seen(chance, is_often_unseen):
    graph = imnb.load([("s", "f", 1.0), ("s", "h", chance), *(("h", other, 1.0) for other in range(200))])
    groups = {label: "near" if label in ("s", "f") else "crowd" for label in graph.labels}
    result = imnb.evaluate(graph, ["s"])
    crowds = []
    for seed in range(60):
        result.settings["seed"] = seed
        table = result.by_group(groups)
        assert table.loc["near", ["low", "high"]].tolist() == [1, 1]
        crowds.append(table.loc["crowd"])
    assert any(crowd["share"] == 0 for crowd in crowds) == is_often_unseen
    assert all(crowd["low"] < crowd["high"] < 0.0005 for crowd in crowds)
    assert sum(crowd["low"] <= chance <= crowd["high"] for crowd in crowds) >= 55
