import datetime
import decimal
import enum
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import imnb
from imnb._results.report.script import repeating_script
from imnb.datasets import karate, workplace

from ..awkward import AWKWARD

BANDS = pd.cut(pd.Series(range(34)), 3)
# Two of these people have no tie.
PEOPLE = pd.DataFrame({"band": pd.cut(np.arange(36), 3), "fee": np.float32(0.7), "secret": "private"})
Colour = enum.Enum("Colour", "RED BLUE")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ties.txt").write_text("1 2\n2 3\n4 2\n4 5\n5 6\n")


def assert_repeats(result, **variables):
    exec(repeating_script(result, result._graph), variables)
    again = variables["result"]
    assert (again.schedule, again.spread) == (result.schedule, result.spread)
    return again


RUNS = {
    "a file": lambda: imnb.maximize("ties.txt", 2, directed=False, weights="uniform:0,1", weight_seed=3),
    "a file and a frame": lambda: imnb.maximize("ties.txt", 2, vertices=PEOPLE, costs="fee", budget=1),
    "evaluated": lambda: imnb.evaluate("ties.txt", [[1], [4]]),
    "built in": lambda: imnb.maximize(karate(weights=0.2), 2, model="lt", seed=4, exclude=[0]),
    "generated": lambda: imnb.maximize(imnb.datasets.planted_communities(60, 3, degree=4.5, seed=2), 2),
    "with a frame": lambda: imnb.maximize(karate(), vertices=PEOPLE, groups="Band", per_group=1),
    "weights before a frame": lambda: imnb.maximize(karate(weights="trivalency"), 2, vertices=PEOPLE),
    "made undirected": lambda: imnb.maximize(imnb.datasets.rmat(50), 2, directed=False, weights="trivalency"),
    "intervals": lambda: imnb.maximize(karate(), groups=BANDS, per_group=dict.fromkeys(BANDS, np.int8(1))),
    "numpy": lambda: imnb.maximize(
        karate(), np.int64(3), include=np.array([5]), uptake=np.float32(0.3), audience=np.arange(34) / 7
    ),
    "fair": lambda: imnb.maximize(workplace(), 3, fair="department", max_samples=5000),
    "uptake": lambda: imnb.maximize(workplace(weights="share:contacts"), 2, uptake=np.linspace(0.1, 1, 92)),
    "target": lambda: imnb.maximize(workplace(), target="30%"),
}


@pytest.mark.parametrize("name", RUNS)
def test_the_script_needs_nothing_else_to_repeat_the_run(name):
    assert_repeats(RUNS[name]())


@pytest.mark.parametrize(
    "labels",
    [
        AWKWARD,
        [datetime.date(2020, 1, day) for day in (1, 2, 3)],
        [datetime.datetime(2020, 1, 1, hour, tzinfo=datetime.UTC) for hour in (1, 2, 3)],
        list(pd.date_range("2020", periods=3, tz="Europe/Paris")),
        list(pd.period_range("2020", periods=3, freq="Q")),
        list(pd.to_timedelta([1, 2, 3], unit="h")),
        list(pd.interval_range(pd.Timestamp("2020"), periods=3)),
        [decimal.Decimal("1.5"), float("inf"), (np.int64(1),), b"x", frozenset("a")],
        [Colour.RED, Colour.BLUE, 'a\' "long" label, ' * 20],
    ],
    ids=lambda labels: type(labels[0]).__name__,
)
def test_any_label_is_spelt_as_a_vertex_and_as_a_group(labels):
    graph = imnb.load([(label, labels[0], 0.5) for label in labels[1:]])
    result = imnb.maximize(graph, 2, include=[labels[1]], groups={label: label for label in labels})
    assert assert_repeats(result, graph=graph).settings["groups"] == result.settings["groups"]


def test_the_script_holds_no_attribute_that_the_run_did_not_use():
    result = RUNS["with a frame"]()
    script = repeating_script(result, result._graph)
    assert "'band'" in script and "private" not in script


def test_a_changed_graph_does_not_pass_for_the_built_in_one():
    result = imnb.maximize(imnb.datasets.rmat(50).reversed(), 2)
    assert "# First put the graph" in repeating_script(result, result._graph)


def test_groups_that_are_intervals_are_saved():
    result = RUNS["intervals"]()
    result.save("result.json")
    loaded = imnb.Result.load("result.json")
    assert loaded.settings == result.settings
    assert_repeats(loaded)
