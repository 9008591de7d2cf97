"""What pandas, NumPy and Counter make of a list of ties."""

import datetime
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import imnb

CALLS = pd.DataFrame({"caller": [*"aaabbc"], "callee": [*"bbcccd"]})
TABULATIONS = {
    "crosstab": lambda: pd.crosstab(CALLS["caller"], CALLS["callee"]),
    "crosstab with totals": lambda: pd.crosstab(CALLS["caller"], CALLS["callee"], margins=True),
    "size": lambda: CALLS.groupby(["caller", "callee"]).size(),
    "value_counts": CALLS.value_counts,
    "Counter": lambda: Counter(map(tuple, CALLS.values)),
    "Counter.items": lambda: Counter(map(tuple, CALLS.values)).items(),
}


@pytest.mark.parametrize("name", TABULATIONS)
def test_counts_by_pair_are_edges_with_strengths(name):
    source = TABULATIONS[name]()
    [offer] = {n.split('weights="')[1].split('"')[0] for n in imnb.load(source).notes if '="share:' in n}
    found = {(u, v): p for u, v, p in imnb.load(source, weights=offer).edges().values}
    assert found == pytest.approx({("a", "b"): 1, ("a", "c"): 1 / 3, ("b", "c"): 2 / 3, ("c", "d"): 1})


def test_a_square_array_is_a_matrix():
    matrix = np.roll(np.eye(5), 1, axis=1) / 4
    assert imnb.load(matrix).edges().values.tolist() == [[u, (u + 1) % 5, 0.25] for u in range(5)]


def test_three_by_three_could_be_triples():
    matrix = np.array([[0, 1, 1], [1, 0, 0], [0, 1, 0]])
    with pytest.raises(ValueError, match='layout="matrix"'):
        imnb.load(matrix)
    assert imnb.load(matrix, layout="matrix").m == 4
    assert imnb.load(np.array([[0, 1, 0.5], [1, 2, 0.5], [2, 0, 0.25]])).m == 3


@pytest.mark.parametrize("day", [lambda d: datetime.date(2020, 1, d), lambda d: pd.Timestamp(2020, 1, d, 9)])
def test_dates_as_labels_can_be_saved(day, tmp_path):
    graph = imnb.load([(day(1), day(2)), (day(1), day(3))])
    graph.save(tmp_path / "days.imnb")
    assert imnb.load(tmp_path / "days.imnb").edges().equals(graph.edges())
    imnb.maximize(graph, 1).save(tmp_path / "days.json")
    assert imnb.Result.load(tmp_path / "days.json").seeds == [day(1)]
