import dataclasses
import re

import pytest

import imnb
from imnb._results import summary

# a surely reaches b and c, and d surely reaches e.
SURE = [("a", "b", 1.0), ("a", "c", 1.0), ("d", "e", 1.0)]


def test_the_text_opens_with_the_question_and_the_answer():
    result = dataclasses.replace(imnb.maximize(SURE, 2), certified=0.98769)
    question, answer, seeds = repr(result).splitlines()[:3]
    assert re.fullmatch(r"Which 2 seeds reach the most in .* \(independent cascade\)\?", question)
    assert answer == (
        "These 2 seeds reach 5 of 5 vertices on average, proved to be at least 98.7% of the best possible."
    )
    assert seeds.split() == ["Seeds", "a,", "d"] and "uarantee" not in repr(result)


@pytest.mark.parametrize(
    ("options", "asked", "answered"),
    [
        ({"k": 1, "model": "lt"}, "Which seed reaches .*linear threshold", "This seed reaches"),
        ({"k": 1, "rounds": 2}, "in each of 2 rounds", "These 2 seeds reach 5 of 5"),
        ({"k": 2, "include": ["b"], "exclude": ["a"]}, "1 already chosen, with 1 ruled out", "These 2"),
        ({"k": 1, "audience": ["b", "c"]}, "Which seed", "2 of 2 in the audience"),
    ],
)
def test_the_sentences_state_the_terms(options, asked, answered):
    result = imnb.maximize(SURE, **options)
    assert re.search(asked, summary.question(result)) and answered in summary.answer(result)


def test_a_list_of_ones_own_is_asked_about_as_such():
    assert summary.question(imnb.evaluate(SURE, ["a", "d"])).startswith("How far do your 2 seeds reach")


def test_time_outside_the_phases_is_named(result):
    slow_start = dataclasses.replace(result, seconds=9.0, timings={"sampling": 1.0})
    assert "starting up and waiting 8 s" in slow_start._repr_html_()


def test_the_times_are_those_of_the_breakdowns_legend(result):
    spans = [
        (0, "selection", 0, 0.015),
        (0, "receiver waiting", 0.015, 0.192),
        (1, "sender selection", 0, 0.18),
    ]
    timeline = [
        {"rank": rank, "thread": 0, "phase": phase, "start": start, "end": end, "seconds": end - start}
        for rank, phase, start, end in spans
    ]
    timed = dataclasses.replace(result, timeline=timeline, timings={"selection": 0.192}, seconds=0.2)
    [legend] = timed.plot.breakdown().legends
    entries = {text.get_text().replace(",", "") for text in legend.get_texts()}
    assert set(dict(summary.details(timed))["Time"].split(": ")[1].split(", ")) == entries
    assert "selection 15 ms" in entries
