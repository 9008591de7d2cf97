"""Logs in the shapes that they are published in."""

import io
import itertools
import random
from pathlib import Path

import openpyxl
import pandas as pd
import plain_logs as plain
import pytest
from imnb_adapters.notes import NoteKind
from imnb_adapters.readings.asking import UnclearTable

import imnb
from imnb._learning.log import read_log

LOGS = Path(__file__).parent / "logs"
CHAIN = imnb.load(LOGS / "chain.csv")
THREE = [[0, 1, 2, 3, 4, 5], [3, 4, 5, 6], [8, 9, 10, 11, 12]]
READINGS = {
    **dict.fromkeys(["log-two-block.txt", "log-line-pairs.txt", "log-line-spaces.txt"], THREE),
    **dict.fromkeys(["log-line-paths.txt", "log-wide.csv", "log-time-first.csv", "log-voter.csv"], THREE),
    "adoption-column.csv": [list(range(13))],
    "log-nbsp.csv": [list(range(14))],
}


def padded(text, separator):
    """As a spreadsheet saves rows of several lengths."""
    rows = [line.replace('"', "").replace("\t", ",").split(",") for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(separator.join(row + [""] * (width - len(row))) + "\r\n" for row in rows).encode()


def as_workbook(text):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.replace('"', "").replace("\t", ",").split(","))
    book.save(file := io.BytesIO())
    return file.getvalue()


AS_SAVED = {
    "as it is": str.encode,
    "on Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as Unicode text": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "padded": lambda text: padded(text, ","),
    "with semicolons": lambda text: padded(text, ";"),
    "with a title": lambda text: f"Our spring log\n\n{text}".encode(),
    "as a workbook": as_workbook,
}


def orders(log, graph=CHAIN, log_columns=None, log_layout=None):
    """Each cascade's labels in the order of their times."""
    source = (
        io.BytesIO(log.encode() if isinstance(log, str) else log) if isinstance(log, str | bytes) else log
    )
    starts, vertices, times, _ = read_log(graph, source, log_columns, None, None, log_layout).cascades
    acts = list(zip(times, graph._labels_of(vertices), strict=True))
    return sorted([label for _, label in sorted(acts[a:b])] for a, b in itertools.pairwise(starts))


@pytest.mark.parametrize("saved", AS_SAVED)
@pytest.mark.parametrize("name", READINGS)
def test_each_shape_has_its_reading(name, saved):
    assert orders(AS_SAVED[saved]((LOGS / name).read_text("utf-8"))) == READINGS[name]


def test_two_columns_that_could_be_the_vertices_are_asked_about():
    with pytest.raises(UnclearTable, match=r"log_columns=\(2, 1, 3\)") as caught:
        imnb.learn(CHAIN, LOGS / "log-user-first.csv")
    assert {reading.keywords["log_columns"] for reading in caught.value.readings} == {(1, 2, 3), (2, 1, 3)}
    assert orders(LOGS / "log-user-first.csv", log_columns=(2, 1, 3)) == [[0, 1, 2]] * 8


def lines(write, joint=" "):
    return lambda cascades: "".join(joint.join(write(c, acts)) + "\n" for c, acts in enumerate(cascades))


def table(order, header=""):
    def write(cascades):
        rows = ({"c": c, "v": v, "t": t, "x": 1 + t % 5} for c, acts in enumerate(cascades) for v, t in acts)
        return header + "".join(",".join(str(row[key]) for key in order) + "\n" for row in rows)

    return write


def wide(cascades):
    frame = pd.DataFrame({f"story {c}": dict(acts) for c, acts in enumerate(cascades)})
    return frame.rename_axis("member").to_csv()


SHAPES = {
    "pairs": lines(lambda c, acts: (f"{v},{t}" for v, t in acts)),
    "NetInf": lines(lambda c, acts: (f"{v},{t}" for v, t in acts), ";"),
    "id and pairs": lines(lambda c, acts: [str(c), ",".join(f"{v},{t}" for v, t in acts)], ";"),
    "tag and times first": lines(lambda c, acts: [f"#tag{c}", *(f"{t},{v}" for v, t in acts)]),
    "root and pairs": lines(lambda c, acts: [str(acts[0][0]), *(f"{v} {t}" for v, t in acts[1:])]),
    "paths": lines(
        lambda c, acts: [f"{c}\t{acts[0][0]}\t17\t{len(acts)}\t", *(f"{acts[0][0]}/{v}:{t}" for v, t in acts)]
    ),
    "vertices alone": lines(lambda c, acts: (str(v) for v, _ in acts)),
    "wide": wide,
    "wide, across": lambda cascades: pd.DataFrame(map(dict, cascades)).to_csv(),
    **{order: table(order) for order in ("cvt", "vct", "tvc", "tcv", "cvxt")},
    "other names": table("tvxc", "kiedy,kto,ocena,co\n"),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", SHAPES)
def test_a_simulated_log_in_any_shape_is_read_or_asked_about(shape, seed):
    name = [lambda v: v, lambda v: f"u{v}"][seed % 2]
    p = dict.fromkeys(plain.random_pairs(60, 180, seed), 0.3)
    graph = imnb.load([(name(u), name(v)) for u, v in p], directed=seed < 2)
    cascades = [[] for _ in range(40)]
    for c, v, t in plain.simulated(p, 40, seed=seed):
        cascades[c].append((name(v), 1000 + round(10_000 * t)))
    random.Random(seed).shuffle(cascades)
    text, expected = SHAPES[shape](cascades), sorted([v for v, _ in acts] for acts in cascades)
    try:
        assert orders(text, graph) == expected
    except UnclearTable as error:
        assert shape in ("cvxt", "other names")  # the further column could be the time, or the cascade
        assert expected in [orders(text, graph, **reading.keywords) for reading in error.readings]


def test_a_first_block_gives_the_names_that_the_graph_goes_by():
    graph = imnb.load([("Ann Lee", "bo"), ("bo", "cy")])
    assert orders("1,Ann Lee\n2,bo\n3,cy\n\n1,0,2,5,3,9\n2,1,3,2\n", graph) == [
        ["Ann Lee", "bo", "cy"],
        ["bo", "cy"],
    ]


def test_numbered_lines_of_a_real_log_do_not_begin_with_their_roots(public_data):
    graph, log = (
        imnb.load(public_data("logs/christianity-edges.csv")),
        public_data("logs/christianity-log.csv"),
    )
    cascades = [
        list(zip(acts["user"], acts["time"], strict=True)) for _, acts in pd.read_csv(log).groupby("cascade")
    ]
    assert orders(SHAPES["id and pairs"](cascades), graph) == orders(log, graph)


def test_a_log_with_no_header_bears_many_strangers_and_names_a_bad_time():
    rows = [f"{c},{v},{100 * v}" for c in range(6) for v in [*range(c, c + 5), *range(50, 57)]]
    assert orders("\n".join(rows)) == [list(range(c, c + 5)) for c in range(6)]
    with pytest.raises(ValueError, match=r"line 73.*soon"):
        orders("\n".join([*rows, "5,3,soon"]))


def test_a_broken_line_is_named():
    with pytest.raises(ValueError, match="line 3 has 5 cells"):
        orders("0,1 1,2 2,3\n3,1 4,2\n5,1 6,2 7\n8,1 9,2\n")
    with pytest.raises(ValueError, match=r"line 2.*soon"):
        orders("0,1 1,2 2,3\n3,1 4,soon\n5,1 6,2 7,3\n")


@pytest.mark.parametrize("never", [None, float("inf"), pd.NA])
def test_a_frame_says_never_in_its_own_ways(never):
    assert orders(pd.DataFrame({"id": [0, 1, 2], "toa": [1, never, 3]})) == [[0, 2]]


def test_cascades_whose_names_look_the_same_are_one():
    names = ["café offer", "cafe\u0301 offer", "café\u200b offer", "café\u2009offer "]
    assert orders({"campaign": names, "user": range(4), "day": range(4)}) == [[0, 1, 2, 3]]


@pytest.mark.parametrize("options", [{}, {"directed": False}, {"holdout": 0}, {"model": "lt"}])
def test_a_graph_of_only_what_spread_gets_a_warning_that_stays(options, tmp_path):
    fit = imnb.learn(LOGS / "tree-edges.csv", LOGS / "tree-log.csv", **options)
    assert "only the edges along which something did spread" in fit.notes[0]
    assert {type(note) for note in fit.notes} == {str}
    fit.graph.save(tmp_path / "tree.imnb")
    assert fit.notes[0] in imnb.maximize(tmp_path / "tree.imnb", 1)._notes_of(NoteKind.PROBABILITIES)


def test_the_union_of_many_referral_trees_gets_it_too():
    rng, log, edges = random.Random(0), [], []
    for cascade in range(20):
        people = rng.sample(range(200), 15)
        log += [(cascade, person, time) for time, person in enumerate(people)]
        edges += [(rng.choice(people[:place]), people[place]) for place in range(1, 15)]
    assert "did spread" in imnb.learn(edges, log).notes[0]
    assert "did spread" not in " ".join(imnb.learn(edges + plain.random_pairs(200, 600), log).notes)
