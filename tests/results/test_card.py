import dataclasses
import re
from unittest import mock

import pytest

import imnb


def in_view_and_folded(result):
    return result._repr_html_().split("<details")


def test_the_answer_comes_first_and_the_theory_is_folded(result):
    in_view, folded = in_view_and_folded(result)
    assert in_view.index("Which 6 seeds") < in_view.index("These 6 seeds") < in_view.index("<table")
    for heading in ("Guarantee", "Time", "epsilon = "):
        assert heading in folded and heading not in in_view


def test_notes_that_can_change_the_answer_stay_in_view_once():
    result = imnb.maximize([(1, 2), (2, 3), (3, 3)], 1, weight_seed=4)
    in_view, folded = in_view_and_folded(dataclasses.replace(result, notes=result.notes * 2))
    assert in_view.count("No probabilities were given") == 1 and "No probabilities" not in folded
    for harmless in ("self-loop", "weight_seed had no effect"):
        assert folded.count(harmless) == 1 and harmless not in in_view


def test_a_long_list_says_how_many_it_leaves_out():
    html = imnb.evaluate([(v, v + 1, 0.5) for v in range(300)], range(230))._repr_html_()
    assert ">199<" in html and ">229<" not in html and "the first 200" in html and "all 230" in html


def test_the_seeds_come_with_their_own_attributes():
    people = [
        {"id": "a", "<u>job</u>": "<i>cook</i>", "age": 31},
        {"id": "b", "age": 47},
        {"id": "c", "age": 5},
    ]
    result = imnb.maximize([("b", "c", 1.0), ("b", "d", 1.0), ("a", "e", 1.0)], 2, vertices=people)
    rows = [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in result._repr_html_().split("<tr")[1:4]]
    assert rows == [
        ["#", "seed", "adds", "total", "&lt;u&gt;job&lt;/u&gt;", "age"],
        ["1", "b", mock.ANY, mock.ANY, "–", "47"],
        ["2", "a", mock.ANY, "5.00", "&lt;i&gt;cook&lt;/i&gt;", "31"],
    ]


@pytest.mark.parametrize("terms", [{}, {"fair": "club"}])
def test_a_goal_that_was_missed_is_told_with_the_answer(terms):
    result = imnb.maximize(imnb.datasets.karate(), 3, certify=0.9995, max_samples=2000, **terms)
    card = result._repr_html_()
    assert card.index("short of the 99.95% asked for") < card.index("Stopped by") < card.index("<table")
    assert card.count("Stopped by") == 1
    _, answer, warning = repr(result).splitlines()[:3]
    assert "short of the 99.95%" in answer and warning.split()[:3] == ["Warning", "Stopped", "by"]


def test_a_goal_that_was_met_brings_no_warning():
    card = imnb.maximize(imnb.datasets.karate(), 3, certify=0.9)._repr_html_()
    assert "short of" not in card and "imnb-warning" not in card
