import re
from pathlib import Path

import pytest

import imnb
from imnb._results.field_list import field_list

from .reading import numbers, page_of, rows, section, words

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report_of(result, **how):
    result.report("report.html", **how)
    return Path("report.html").read_text("utf-8")


def test_labels_stay_text(result):
    page = report_of(result, title="<i>Plan</i>", unit="<u>$a_$ {0}")
    assert "<script>" not in page and "&lt;script&gt;alert(1)" in page
    assert "<i>Plan" not in page and "<u>" not in page and "\x1b" not in page
    assert set(re.findall(r'(?:src|href)="(data:|[^"]*)', page)) == {"data:"}


def test_a_saved_result_reports_what_it_can_and_the_rest_with_its_graph():
    graph = imnb.datasets.karate()
    imnb.maximize(graph, 2).save("result.json")
    loaded = imnb.Result.load("result.json")
    alone, whole = report_of(loaded), report_of(loaded, graph=graph)
    assert "These 2 seeds reach" in alone and "without its graph" in alone and alone.count("<img") == 1
    assert "without its graph" not in whole and whole.count("<img") == 2
    assert "78 ties" in alone
    with pytest.raises(ValueError, match="differs"):
        loaded.report("report.html", graph=imnb.datasets.karate(weights=0.5))
    assert Path("report.html").read_text("utf-8") == whole


def test_a_result_of_format_version_1_makes_a_report():
    assert "These 6 seeds reach" in report_of(imnb.Result.load(Path(__file__).parents[1] / "result-v1.json"))


@pytest.fixture(scope="module")
def office():
    return imnb.datasets.workplace()


def test_the_reader_meets_the_answer_the_assumption_and_the_list_and_no_python_until_the_end():
    edges = [(v, (v * v + 1) % 30) for v in range(30)]
    groups = {v: v % 2 for v in range(28)}
    result = imnb.maximize(edges, directed=False, groups=groups, per_group=2, certify=0.9999, max_samples=500)
    text, last = words(page_of(result, unit="households")).split("For the analyst")
    places = [
        text.index(part) for part in ("of 30 households", "short of the", "main assumption", "The list")
    ]
    assert places == sorted(places)
    assert not re.search(r"imnb|vert(ex|ices)|edge\b|edges|\w=|\w_\w", text)
    assert "ran out of the samples" in text and "2 of the households could not be, having no group" in text
    assert all(note in last for note in result.notes)


def test_the_assumption_is_weighed_by_halving_the_chances():
    text = words(page_of(imnb.maximize([("hub", v) for v in range(100)], 1, weights=0.4)))
    assert "each edge passes it on with a chance of 40%" in text and "would reach about 21." in text
    assert "taken to go one way only" in text


@pytest.mark.parametrize("seed", range(3))
def test_the_numbers_agree_as_they_are_printed(seed):
    result = imnb.maximize(imnb.datasets.les_miserables(), 12, seed=seed, max_samples=3000)
    page = page_of(result)
    listed = [
        {name: float(row[name]) for name in ("adds", "alone", "loss")} for row in rows(page, "The list")
    ]
    assert all(row["loss"] <= row["adds"] <= row["alone"] for row in listed)
    assert listed[0]["adds"] == listed[0]["alone"] and listed[-1]["adds"] == listed[-1]["loss"]
    assert sum(row["adds"] for row in listed) == pytest.approx(result.spread, abs=0.05 * len(listed))
    _, rival, own, lift, *_ = numbers(words(section(page, "Beside the best connected")))
    assert own == round(result.spread, 1) and own - rival == pytest.approx(lift)


def test_a_fair_answer_has_its_price_and_both_answers_by_group():
    stars = {"a": 30, "b": 25, "c": 4}
    edges = [(hub, f"{hub}{i}", 1.0) for hub, size in stars.items() for i in range(size)]
    graph = imnb.load(edges)
    page = page_of(imnb.maximize(graph, 2, fair={v: "few" if "c" in v else "many" for v in graph.labels}))
    before, after, plain, fair, price, _ = numbers(words(section(page, "What fairness costs")))
    assert (before, after) == (0, 54.4) and plain - fair == pytest.approx(price) == pytest.approx(21, abs=1)
    table = [
        (r["group"], r["reached"], r["if chosen for the total"])
        for r in rows(page, "Who is reached, by group")
    ]
    assert table == [("few", "100%", "0%"), ("many", "54.4%", "100%")]
    assert "The proof is about that share, and not the total" in page


@pytest.mark.parametrize(
    ("terms", "sentence"),
    [
        ({"k": 2, "rounds": 2}, "A substitute is for the seed's own round."),
        ({"k": 2, "uptake": 0.5}, "Each seed takes part with a chance of 50%"),
        ({"target": "30%"}, "may fall short of the target"),
        ({"k": 2, "audience": {15: 2, 17: 1}}, "count by the values given"),
    ],
)
def test_a_term_is_explained_where_it_applies(office, terms, sentence):
    assert sentence in words(page_of(imnb.maximize(office, **terms), groups=[]))


def test_ones_own_list_is_told_where_a_substitute_is_better(office):
    page = page_of(imnb.evaluate(office, [17, 15]))
    assert "in the order given" in page and "substitute would reach more" in page
    assert [row["seed"] for row in rows(page, "The list")] == ["17", "15"]
    assert "fewer" in section(page, "Beside the best connected")


def test_groups_may_be_a_list_of_attributes_or_a_group_for_each_vertex():
    people = [{"id": v, "sex": "mf"[v % 2], "age": v // 2, "town": "x"} for v in range(3)]
    result = imnb.maximize([(0, 1), (1, 2)], 1, vertices=people)
    for groups, names in [
        (["town", "sex"], ["town", "sex"]),
        (["age", "town", "sex"], ["age", "town", "sex"]),
        (["a", "b", "a"], ["group"]),
        ([], []),
    ]:
        assert re.findall("reached, by (.*)</h2>", report_of(result, groups=groups)) == names
    with pytest.raises(ValueError, match="agee"):
        result.report("report.html", groups=["sex", "agee"])
    with pytest.raises(ValueError, match="unit must be"):
        result.report("report.html", unit=3)


def test_of_a_thousand_groups_the_ends_are_shown_and_the_rest_counted():
    result = imnb.evaluate([(0, v, v / 1000) for v in range(1, 1000)], [0])
    groups = {v: f"ward {v}" for v in range(1000) if v != 999}
    names = [row["group"] for row in rows(page_of(result, groups=groups), "Who is reached, by group")]
    ranked = result.by_group(groups)["share"][:-1].sort_values(ascending=False, kind="stable").index.tolist()
    assert names[:5] + names[6:] == [*ranked[:5], *ranked[-5:], "(no group)"]
    assert names[5].startswith("989 more")


def test_what_giant_cascades_leave_unmeasured_is_left_out():
    result = imnb.maximize(imnb.datasets.barabasi_albert(5000, weights=0.4), 10, max_samples=20_000)
    page = page_of(result)
    listed = rows(page, "The list")
    assert list(listed[0]) == ["#", "seed", "adds", "substitute"] and "rough choices" in page
    assert [numbers(row["adds"])[0] for row in listed] == pytest.approx(result.gains, abs=0.5)
    assert field_list(result)["loss"].isna().all()
