import html
import re
from pathlib import Path

import pytest

import imnb

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report_of(result, **how):
    result.report("report.html", **how)
    return Path("report.html").read_text("utf-8")


def test_labels_stay_text(result):
    page = report_of(result, title="<i>Plan</i>")
    assert "<script>" not in page and "&lt;script&gt;alert(1)" in page
    assert "<i>Plan" not in page and "\x1b" not in page
    assert set(re.findall(r'(?:src|href)="(data:|#|[^"]*)', page)) == {"data:", "#"}


@pytest.mark.parametrize(
    "make",
    [
        lambda: imnb.maximize(
            "ties.txt", 2, directed=False, weights="uniform:0,1", weight_seed=3, exclude=[2]
        ),
        lambda: imnb.maximize(imnb.datasets.karate(weights=0.2), 2, model="lt", seed=4),
        lambda: imnb.evaluate("ties.txt", [[1], [4]]),
    ],
    ids=["a file", "built in", "evaluated"],
)
def test_its_script_repeats_the_run(make):
    Path("ties.txt").write_text("1 2\n2 3\n4 2\n4 5\n5 6\n")
    result = make()
    exec(html.unescape(re.search(r"<pre>(.*?)</pre>", report_of(result), re.DOTALL)[1]), again := {})
    assert (again["result"].schedule, again["result"].spread) == (result.schedule, result.spread)


def test_a_saved_result_reports_what_it_can_and_the_rest_with_its_graph():
    graph = imnb.datasets.karate()
    imnb.maximize(graph, 2).save("result.json")
    loaded = imnb.Result.load("result.json")
    alone, whole = report_of(loaded), report_of(loaded, graph=graph)
    assert "These 2 seeds reach" in alone and "without its graph" in alone and alone.count("<img") == 1
    assert "without its graph" not in whole and whole.count("<img") == 3
    with pytest.raises(ValueError, match="differs"):
        loaded.report("report.html", graph=imnb.datasets.karate(weights=0.5))
    assert Path("report.html").read_text("utf-8") == whole


def test_a_result_of_format_version_1_makes_a_report():
    assert "These 6 seeds reach" in report_of(imnb.Result.load(Path(__file__).parent / "result-v1.json"))
