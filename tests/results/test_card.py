import dataclasses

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
    assert ">199<" in html and ">229<" not in html and "and 30 more" in html
