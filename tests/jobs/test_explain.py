import pytest

import imnb


def test_an_included_seed_does_not_hide_what_the_others_do():
    result = imnb.maximize([("a", "b", 1.0), ("b", "c", 1.0), ("x", "y", 1.0)], k=2, include=["x"])
    table = result.explain().set_index("seed")
    assert table.loc["a", ["alone", "loss"]].tolist() == pytest.approx([3, 3], abs=0.03)
    assert table.loc["x", ["alone", "loss"]].tolist() == pytest.approx([2, 2], abs=0.03)
    assert table["substitute"].to_dict() == {"x": "y", "a": "b"}


def test_the_best_seed_is_not_advised_away_beside_an_included_one():
    result = imnb.maximize(imnb.datasets.les_miserables(), k=3, include=["Marius"], epsilon=0.1)
    valjean = result.explain().set_index("seed").loc["Valjean"]
    assert valjean["loss"] > valjean["loss_with_substitute"] > 1


def test_a_substitute_belongs_to_the_seeds_own_round():
    """In the other round the hub would do better than anyone who is left in this one."""
    edges = [("hub", leaf, 0.5) for leaf in range(20)] + [("small", leaf, 0.5) for leaf in range(20, 24)]
    edges += [("smaller", leaf, 0.5) for leaf in range(24, 26)]
    result = imnb.evaluate(edges, [["hub"], ["small"]])
    table = result.explain().set_index("seed")
    assert table["substitute"].to_dict() == {"hub": "smaller", "small": "hub"}
    assert table["loss_with_substitute"].tolist() == pytest.approx([11 - 2, 3 - 5], abs=0.15)
