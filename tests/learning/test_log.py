import datetime
import itertools
import re

import pandas as pd
import plain_logs as plain
import pytest

import imnb
from imnb._learning.log import read_log
from imnb._learning.logs.window import checked_window

GRAPH = imnb.load([("ann", "bo"), ("bo", "cy")])
HOUR, DAY = 3600, 86_400


def read(log, keys=None, dayfirst=None):
    """The cascades, each as times by person since the log's first; and the notes."""
    found = read_log(GRAPH, log, keys, None, dayfirst)
    starts, vertices, times, _ = found.cascades
    acts = list(zip(GRAPH._labels_of(vertices), times - times.min(), strict=True))
    return [dict(acts[a:b]) for a, b in itertools.pairwise(starts)], " ".join(found.notes)


def file_of(tmp_path, text):
    (tmp_path / "log.csv").write_text(text)
    return tmp_path / "log.csv"


@pytest.mark.parametrize(
    "header",
    ["time,user,cascade", "Timestamp,User ID,Hashtag", "created_at,customer,product", "step,node,run"],
)
def test_columns_are_found_by_name(header, tmp_path):
    cascades, _ = read(file_of(tmp_path, f"{header}\n7,bo,x\n5,cy,y\n2,ann,x\n"))
    assert cascades == [{"ann": 0, "bo": 5}, {"cy": 3}]


def test_any_table_gives_the_same(tmp_path):
    rows = [("x", "bo", 7), ("y", "cy", 5), ("x", "ann", 2)]
    frame = pd.DataFrame(rows, columns=["story", "user", "time"])
    frame.to_parquet(tmp_path / "log.parquet")
    frame.to_csv(tmp_path / "log.tsv.gz", sep="\t")
    tables = [rows, frame, frame.set_index("user"), frame.to_dict("list"), frame.to_dict("records")]
    for log in [*tables, tmp_path / "log.parquet", tmp_path / "log.tsv.gz"]:
        assert read(log)[0] == [{"ann": 0, "bo": 5}, {"cy": 3}]


@pytest.mark.parametrize(
    ("first", "second", "delay"),
    [
        ("1.5", "10", 8.5),
        (1_700_000_000_000_000_001, 1_700_000_000_000_000_003, 2),
        ("2024-02-28", "2024-03-01", 2 * DAY),
        ("2024-02-28", "2024-02-28 06:00", 6 * HOUR),
        ("2024-05-01T12:00:00+02:00", "2024-05-01T11:00:00Z", HOUR),
        (20240131, 20240201, DAY),
        ("31/01/2024", "01/02/2024", DAY),
        ("1/31/2024 11:00 PM", "2/1/2024 12:00 AM", HOUR),
        ("31.01.2024 23:00", "01.02.2024 01:00", 2 * HOUR),
        ("20240131T100000", "20240131T113000", 1.5 * HOUR),
        ("20240131T100000Z", "20240131T1200+0100", HOUR),
        (20240131235900, 20240201000100, 120),
        ("31 Jan 2024 11am", "31 Jan 2024 1pm", 2 * HOUR),
        ("31/01/2024 13h", "31/01/2024 13h45", 0.75 * HOUR),
        ("31.01.2024 um 9:30 Uhr", "31.01.2024 um 24:00 Uhr", 14.5 * HOUR),
        ("10:00 Oct 3rd, 2024", "10:00:01.5 Oct 3rd, 2024", 1.5),
        ("1/31/24, 1:45\u202fPM", "1/31/24, 2:45\u202fPM", HOUR),
        ("31/Jan/2024:10:00:00 +0000", "31/Jan/2024:10:00:00 -0330", 3.5 * HOUR),
        ("31JAN2024:10:00:00", "01FEB2024:10:00:00", DAY),
        ("Jan 31 2024 10:00 GMT+0100 (Central European Time)", "Jan 31 2024 10:00 GMT", HOUR),
        ("2024-01", "2024-02", 31 * DAY),
        ("2016-12-31 23:59:60", "2017-01-01t00:00:01", 1),
        ("9:15", "10:15", HOUR),
        (pd.Period("2024-01"), pd.Period("2024-02"), 31 * DAY),
        ("31 Jan 2024", "February 2, 2024", 2 * DAY),
        ("Wed Jan 31 23:00:00 +0000 2024", "Thu Feb 01 01:00:00 +0100 2024", HOUR),
        (datetime.date(2024, 1, 31), datetime.datetime(2024, 2, 1, 6), DAY + 6 * HOUR),
        (pd.Timestamp("2024-03-31 01:00", tz="CET"), pd.Timestamp("2024-03-31 04:00", tz="CET"), 2 * HOUR),
    ],
)
def test_times_in_the_usual_spellings(first, second, delay):
    assert read(pd.DataFrame({"user": ["bo", "ann"], "time": [second, first]}))[0] == [
        {"ann": 0, "bo": delay}
    ]


@pytest.mark.parametrize(
    "text", ["story,user,time,text\nx,ann,1,hi bo\nx,bo,2,\n", "kto,kiedy\nann,Sept 3 2024\nbo,4-Sep-24\n"]
)
def test_spaces_in_a_tables_cells_do_not_make_it_lines(text, tmp_path):
    assert [list(cascade) for cascade in read(file_of(tmp_path, text))[0]] == [["ann", "bo"]]


def test_a_date_and_a_time_column_are_joined(tmp_path):
    log = file_of(tmp_path, "user,date,time\nann,2024-01-31,23:00\nbo,2024-02-01,01:00\n")
    assert read(log)[0] == [{"ann": 0, "bo": 2 * HOUR}]


def test_dates_that_read_two_ways_need_dayfirst():
    log = {"user": ["ann", "bo"], "date": ["01/02/2024", "01/03/2024"]}
    with pytest.raises(ValueError, match=r"day first or month first.*dayfirst=True"):
        read(log)
    assert [read(log, dayfirst=first)[0][0]["bo"] for first in (True, False)] == [29 * DAY, DAY]


@pytest.mark.parametrize("form", ["Wed {} 10:00", "{} at 10:00", "Monday, {}", "{} 10h00"])
def test_dayfirst_holds_beside_any_word(form):
    log = {"user": ["ann", "bo"], "date": [form.format("03/04/2024"), form.format("04/04/2024")]}
    assert [read(log, dayfirst=first)[0][0]["bo"] for first in (True, False)] == [DAY, 31 * DAY]
    with pytest.raises(ValueError, match="dayfirst=True"):
        read(log)


@pytest.mark.parametrize(
    "time",
    [
        "31 Jan 2024 noon",
        "31/01/2024 10",
        "2024-01-31 10:00 or so",
        "31.01.2024 10.30",
        "31 Jan 2024 25:00",
        "Jan 31",
        "2024-01-31 10:00-11:00 pm",
        "31 Jan 2024 13:00 am",
    ],
)
def test_a_time_that_cannot_be_read_whole_is_refused(time):
    with pytest.raises(ValueError, match=re.escape(time)):
        read({"user": ["ann", "bo"], "date": [time, time]})


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("int8", -100, 100),
        ("Int8", -100, 100),
        ("int16", -30_000, 30_000),
        ("int64", -(2**62), 2**62),
        ("uint64", 2**63, 2**63 + 5),
        ("float16", -60_000, 60_000),
    ],
)
def test_no_type_of_number_wraps(kind, first, second):
    log = pd.DataFrame({"user": ["ann", "bo"], "time": pd.Series([first, second], dtype=kind)})
    assert read(log)[0] == [{"ann": 0, "bo": second - first}]


@pytest.mark.parametrize(
    ("window", "seconds"),
    [
        ("500 ms", 0.5),
        ("2 mins", 120),
        ("1.5 hrs", 5400),
        ("1h30min", 5400),
        ("2 weeks", 14 * DAY),
        ("3d", 3 * DAY),
        ("250 microseconds", 0.00025),
        ("01:30:00", 5400),
    ],
)
def test_a_window_is_read_in_its_unit(window, seconds):
    assert checked_window("window", window).total_seconds() == seconds


@pytest.mark.parametrize("window", ["5 m", "1 month", "1,5 days", "3", "-2 days", "1e9 weeks", "2 days ago"])
def test_a_window_that_could_be_misread_is_refused(window):
    with pytest.raises(ValueError, match="window must"):
        checked_window("window", window)


def test_repeats_strangers_and_ties_are_counted():
    log = [(story, "ann", 0) for story in range(40)] + [(story, "bo", 1) for story in range(20)]
    extra = [(0, "ann", 5), (1, "bo", 9), (0, "zed", 1), (1, "zed", 1), (2, "yu", 1), (3, "cy", 1)]
    fit = imnb.learn(GRAPH, extra + log)
    for words in ("2 repeats", "3 rows of 2 people who are not in the graph", "On 1 occasion"):
        assert words in " ".join(fit.notes)
    assert plain.probabilities(fit.graph)["ann", "bo"] == pytest.approx(0.5, abs=0.05)


def test_a_log_with_no_cascade_column_is_one_cascade():
    p = dict.fromkeys(plain.random_pairs(3000, 6000), 0.25)
    log = pd.DataFrame(plain.simulated(p, 1, starts=300), columns=["cascade", "user", "time"])
    fit = imnb.learn(list(p), log.drop(columns="cascade"))
    assert "one cascade" in " ".join(fit.notes) and fit.scores["log_loss"].notna().all()
    assert fit.graph.edges()["p"].mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("user,time\nzed,1\nyu,2\n", {}, "shares no label"),
        ("user,time\nann,1\nbo,2\n", {}, "too small"),
        ("user,time\n", {}, "too small"),
        ("user,time\nann,1\nbo,\n", {}, "line 3.*empty"),
        ("user,time\nann,2024-01-31\nbo,soon\n", {}, "line 3.*soon"),
        ("user,time\nann,13/01/2024\nbo,01/13/2024\n", {}, "no date when read"),
        ("user,time\nann,2024-01-31 10:00Z\nbo,2024-01-31 11:00\n", {}, "time zone"),
        ("user,score\nann,1\nbo,2\n", {}, "no column named like the time"),
        ("user,time,wave\nann,1,a\nann,2,b\n", {}, "no column named like a cascade"),
        ("user,time\nann,1\n", {"log_columns": ("user", "user")}, "twice"),
        ("user,time\nann,1\n", {"window": "3 days"}, "window"),
        ("user,time\nann,1\n", {"window": -1}, "window must"),
        ("user,time\nann,1\n", {"holdout": 1}, "holdout"),
    ],
)
def test_bad_logs_get_a_clear_error(text, options, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        imnb.learn(GRAPH, file_of(tmp_path, text), **options)


def test_edges_that_point_the_wrong_way_are_named():
    log = [(story, user, time) for story in range(20) for time, user in enumerate(["cy", "bo", "ann"])]
    with pytest.raises(ValueError, match="reversed"):
        imnb.learn(GRAPH, log)
