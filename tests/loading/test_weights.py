"""Where probabilities come from."""

import io
import itertools
import random

import networkx
import numpy as np
import pandas
import pytest

import imnb

COMPLETE = list(itertools.permutations(range(100), 2))


def p_of(source, **options):
    return (
        imnb.load(io.StringIO(source) if isinstance(source, str) else source, **options).edges()["p"].tolist()
    )


def test_weighted_cascade_counts_neither_loops_nor_repeats():
    source = networkx.gnm_random_graph(300, 20_000, seed=1, directed=True)
    edges = imnb.load([*source.edges, *source.edges, (5, 5)]).edges()
    assert edges["p"].tolist() == pytest.approx([1 / source.in_degree(v) for v in edges["target"]])


def test_drawn_weights_follow_their_distributions():
    uniform = np.array(p_of(COMPLETE, weights="uniform:0.2,0.4"))
    assert np.quantile(uniform, [0, 0.25, 0.5, 1]) == pytest.approx([0.2, 0.25, 0.3, 0.4], abs=0.005)
    normal = np.array(p_of(COMPLETE, weights="normal:0.1,0.1"))
    assert ((normal == 0).mean(), np.median(normal)) == pytest.approx((0.159, 0.1), abs=0.015)
    shares = pandas.Series(p_of(COMPLETE, weights="trivalency")).value_counts(normalize=True)
    assert dict(shares) == pytest.approx(dict.fromkeys([0.1, 0.01, 0.001], 1 / 3), abs=0.02)


def test_draws_depend_on_the_seed_and_not_on_the_order_of_rows():
    first = p_of(COMPLETE, weights="uniform:0,1")
    assert p_of(random.Random(0).sample(COMPLETE, len(COMPLETE)), weights="uniform:0,1") == first
    assert p_of(imnb.load(COMPLETE), weights="uniform:0,1") == first
    assert p_of(COMPLETE, weights="uniform:0,1", weight_seed=1) != first
    assert len(set(p_of([(1, 2)], weights="uniform:0,1", directed=False))) == 2


def test_each_row_of_the_network_falls_in_probability():
    network = imnb.datasets.rmat(2000, 50_000, weights="uniform:0,1")._network
    assert all((np.diff(row) <= 0).all() for row in np.split(network.probabilities, network.offsets[1:-1]))


@pytest.mark.parametrize(
    ("source", "weights", "expected"),
    [
        ("u v PROB\n1 3 1\n2 3 0\n", None, [1, 0]),
        ([(1, 3, 1), (2, 3, 1)], None, [1, 1]),
        ("u v Weight\n1 3 0.2\n2 3 1\n", None, [0.2, 1]),
        ("u v weight\n1 3 1\n2 3 1\n", None, [0.5, 0.5]),
        ("u v weight\n1 3 0.2\n2 3 1.5\n", None, [0.5, 0.5]),
        ("u v score\n1 3 0.2\n2 3 0.3\n", None, [0.5, 0.5]),
        ("u v score\n1 3 0.2\n2 3 0.3\n", "column:Score", [0.2, 0.3]),
        ("1 3 7 0.2\n2 3 8 0.3\n", "column:4", [0.2, 0.3]),
        ("1 3 1\n2 3 1\n2 3 2\n", "share:3", [0.25, 0.75]),
        ("1 3 0\n2 3 0\n", "share:3", [0, 0]),
        ("1 3 0.2\n1 3 0.20\n", None, [0.2]),
        ("1 3 0.2\n", 0.7, [0.7]),
    ],
)
def test_columns(source, weights, expected):
    assert p_of(source, weights=weights) == expected


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([(1, 2, 1.5)], {}, "edge 1: .* 1.5"),
        ([(1, 2, float("nan"))], {}, "NaN"),
        ("u,v,p\n1,2,0.5\n2,3,-0.1\n", {}, "line 3"),
        ("u,v,p\n1,2,\n", {}, "holds nothing"),
        ("1 2 0.5\n1 2 0.25\n", {}, "disagree.*line 1.*line 2"),
        ("1 2 0.5\n2 1 0.25\n", {"directed": False}, "read the edges as directed"),
        ("1 2 -4\n", {"weights": "share:3"}, "at least 0"),
        ('u,v,n\n1,2,"1,234"\n', {"weights": "share:n"}, "1,234"),
        ("u v count\n1 2 3\n", {"weights": "share:cuont"}, "Did you mean 'count'"),
        ("1 2\n", {"weights": "unifrom:0,1"}, "Did you mean 'uniform'"),
        ("1 2\n", {"weights": "uniform:0.5,0.1"}, "LO ≤ HI"),
        ("1 2\n", {"weights": float("nan")}, "not a probability"),
        ("1 2\n", {"directed": "no"}, "directed must be"),
        ("1 2\n", {"weight_seed": -1}, "weight_seed"),
        ("1 2\n", {"columns": (0, 1)}, "count from 1"),
        ("1 2\n", {"columns": (1, 2, 3)}, "the two ends"),
    ],
)
def test_bad_weights_and_options(source, options, message):
    with pytest.raises(ValueError, match=message):
        p_of(source, **options)


def test_reversing():
    assert p_of(imnb.load([(1, 3), (2, 3)]).reversed()) == [1, 1]
    assert imnb.load([(1, 3, 0.2), (2, 3, 0.4)]).reversed().edges().values.tolist() == [
        [3, 1, 0.2],
        [3, 2, 0.4],
    ]
