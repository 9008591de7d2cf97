import csv
import io

import numpy as np
import pandas as pd
import pytest

import imnb
from imnb._results.field_list import field_list
from imnb._results.spreadsheet import write_csv

# Each hub reaches its own followers and the deputy, who reaches all of those but one.
SIZES = {"west": 9, "east": 6, "north": 4}
EDGES = [
    *((f"{town} hub", f"{town} {i}", 1.0) for town, size in SIZES.items() for i in range(size)),
    *((f"{town} deputy", f"{town} {i}", 1.0) for town, size in SIZES.items() for i in range(1, size)),
    *((f"{town} hub", f"{town} deputy", 1.0) for town in SIZES),
]


@pytest.fixture(scope="module")
def graph():
    labels = list(imnb.load(EDGES).labels)
    people = pd.DataFrame({"town": [label.split()[0] for label in labels]}, labels)
    return imnb.load(EDGES, vertices=people.assign(letters=[len(label) for label in labels]))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_frame_gains_the_attributes_on_request_and_after_its_own_columns(graph):
    result = imnb.maximize(graph, 3)
    plain, wide = result.to_frame(), result.to_frame(attributes=True)
    assert list(plain) == ["seed", "gain", "spread", "low", "high"]
    assert wide.iloc[:, :5].equals(plain)
    assert wide.iloc[:, 5:].values.tolist() == [["west", 8], ["east", 8], ["north", 9]]


@pytest.mark.parametrize("worth", [1, 1e-5])
def test_the_csv_is_in_the_order_picked_and_keeps_three_digits_or_two_decimals(graph, worth):
    result = imnb.maximize(graph, 3, weights=0.7, audience=dict.fromkeys(graph.labels, worth))
    rows = rows_of(result.to_csv())
    assert list(rows[0]) == ["pick", "seed", "gain", "spread", "low", "high", "town", "letters"]
    assert [row["seed"] for row in rows] == result.seeds
    assert [float(row["gain"]) for row in rows] == pytest.approx(result.gains, abs=0.0051 * worth)
    assert max(len(row["gain"]) for row in rows) <= len("1.23e-05")


def test_a_saved_result_has_the_attributes_only_with_its_graph(graph, tmp_path):
    result = imnb.maximize(graph, 2)
    result.save(tmp_path / "result.json")
    loaded = imnb.Result.load(tmp_path / "result.json")
    assert loaded.to_csv().startswith("pick,seed,gain,spread,low,high\n")
    assert loaded.to_csv(graph=graph) == result.to_csv()
    with pytest.raises(ValueError, match="graph="):
        loaded.to_frame(attributes=True)


@pytest.mark.parametrize("write", [imnb.Result.to_csv, lambda result: write_csv(field_list(result), None)])
def test_an_attribute_neither_replaces_a_column_nor_becomes_a_formula(write):
    people = pd.DataFrame({"Round": 7, "seed": "x", "=a": "=1+1", "share": np.float32(0.1)}, ["a", "b"])
    graph = imnb.load([("a", "b", 1.0)], vertices=people)
    text = write(imnb.maximize(graph, 1))
    [row] = rows_of(text)
    assert [row[name] for name in ("seed", "original_Round", "original_seed")] == ["a", "7", "x"]
    assert (row["'=a"], row["share"]) == ("'=1+1", "0.1")
    assert imnb.evaluate(graph, io.StringIO(text)).schedule == [["a"]]


@pytest.mark.parametrize("terms", [{"groups": "Town", "per_group": 1}, {"fair": "town", "k": 3}])
def test_the_field_list_is_sorted_by_group_and_has_the_substitutes(graph, terms):
    table = field_list(imnb.maximize(graph, **terms))
    assert list(table)[:4] == ["seed", "town", "substitute", "letters"]
    assert table["town"].tolist() == table["substitute_town"].tolist() == ["east", "north", "west"]
    assert table["substitute"].tolist() == ["east deputy", "north deputy", "west deputy"]
    assert table["loss"].tolist() == pytest.approx([8, 6, 11], abs=0.3)
    assert table["loss_with_substitute"].tolist() == pytest.approx([2, 2, 2], abs=0.3)


@pytest.mark.parametrize("names", [(9, 10), ("ward 9", "Ward 10")])
def test_groups_that_are_no_attribute_get_a_column_and_those_without_one_come_last(graph, names):
    table = field_list(imnb.maximize(graph, 3, groups={"north hub": names[0], "east hub": names[1]}))
    assert table["group"].dropna().tolist() == list(names)
    assert table.index.tolist() == [3, 2, 1]


def test_a_seed_without_a_substitute_has_empty_cells():
    people = pd.DataFrame({"age": [31, 47]}, ["a", "b"])
    rows = rows_of(write_csv(field_list(imnb.maximize([("a", "b", 1.0)], 2, vertices=people)), None))
    assert [(row["age"], row["substitute"], row["substitute_age"]) for row in rows] == [
        ("31", "", ""),
        ("47", "", ""),
    ]
