"""Labels and values in the forms that NumPy and pandas give them."""

import numpy as np
import pandas
import pytest

import imnb

NUMBERED = [(0, 1), (1, 2), (2, 3), (3, 4)]


def audience_of(graph, audience):
    return imnb.maximize(graph, 1, audience=audience).settings["audience"]


@pytest.mark.parametrize("ids", [[3, 4], [3, None, 4]], ids=["integers", "floats"])
def test_a_column_of_ids_is_never_taken_for_values(ids):
    column = pandas.DataFrame({"id": ids})["id"].dropna()
    with pytest.raises(ValueError, match="labels or values"):
        audience_of(NUMBERED, column)
    assert audience_of(NUMBERED, column.tolist()) == [3, 4]


def test_a_series_that_can_only_be_values_is_read_as_values():
    people = pandas.DataFrame({"name": ["a", "b"], "id": [3, 4], "orders": [2, 3], "worth": [2.0, 3.0]})
    assert audience_of([("a", "b")], people.set_index("name")["orders"]) == {"a": 2, "b": 3}
    assert audience_of([("a", "b")], people["name"]) == ["a", "b"]
    assert audience_of(NUMBERED, people.set_index("id")["worth"]) == {3: 2, 4: 3}
    assert audience_of(NUMBERED, pandas.Series({3: 2.0, 4: 3.0})) == {3: 2, 4: 3}


def test_an_array_without_dimensions_is_one_label():
    assert imnb.maximize(NUMBERED, 1, include=np.array(3)).seeds == [3]


def test_a_table_is_refused_with_its_shape():
    with pytest.raises(ValueError, match=r"shape \(2, 2\)"):
        imnb.maximize(NUMBERED, 1, exclude=np.array([[0, 1], [2, 3]]))
