import pytest


def test_labels_stay_text_in_the_summary_and_the_spreadsheet(result):
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
    assert "\x1b" not in repr(result)
    assert "'=1+1" in result.to_csv()


def test_the_numbers_agree_with_each_other(result):
    low, high = result.spread_interval
    assert sum(result.gains) == pytest.approx(result.spread)
    assert result.details["spread_at_least"] <= low <= result.spread <= high
    assert 0 < sum(result.timings.values()) <= result.seconds
    assert result.history[-1]["samples"] == result.samples
    assert result.seeds[0] == ("a", 1)


def test_seeds_are_marked_in_exported_graphs(result):
    assert {node for node, seed in result.to_networkx().nodes(data="seed") if seed} == set(result.seeds)
    assert sorted(result.to_igraph().vs["pick"])[-7:] == list(range(7))
