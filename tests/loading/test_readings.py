"""A table gives its graph or asks, and every reading that it offers works."""

import io
import pickle
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from imnb_adapters.readings.asking import UnclearTable

import imnb

LAYOUTS = Path(__file__).parent / "layouts"
WORDS = ["kappa", "lambda", "mu", "nu", "xi", "omicron", "rho", "sigma"]
LABELS = [
    str,
    lambda v: str(v + 1),
    lambda v: str(1000 + 37 * v),
    lambda v: f"M{v + 11}",
    lambda v: WORDS[v % 8].title() + "xyz"[v // 8],
]
OTHERS = {
    "row": lambda rng, row: row + 1,
    "ref": lambda rng, row: f"R{row + 1}",
    "time": lambda rng, row: 1_700_000_000 + 60 * row + rng.randrange(60),
    "date": lambda rng, row: f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
    "flag": lambda rng, row: int(rng.random() < 0.4),
    "consent": lambda rng, row: rng.choice(["yes", "no"]),
    "rating": lambda rng, row: rng.randint(1, 5),
}
AS_SAVED = [
    lambda rows: "".join(",".join(row) + "\n" for row in rows).encode(),
    lambda rows: "".join(",".join(row) + "\r\n" for row in rows).encode("utf-8-sig"),
    lambda rows: "".join("\t".join(row) + "\r\n" for row in rows).encode("utf-16"),
    lambda rows: "".join(
        ";".join(f'"{c}"' for c in row) + ";\r\n" for row in [*rows, [""] * len(rows[0])]
    ).encode(),
]


def arcs(graph):
    return {(str(u), str(v)) for u, v in graph.edges()[["source", "target"]].values}


def load(text, **options):
    return imnb.load(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def asking(source, **options):
    with pytest.raises(UnclearTable) as caught:
        load(source, **options) if isinstance(source, str) else imnb.load(source, **options)
    return caught.value


def random_graph(rng):
    n = rng.randint(12, 24)
    labels = list(map(rng.choice(LABELS), range(n)))
    ring = rng.sample(labels, n)
    edges = {
        *zip(ring, ring[1:] + ring[:1], strict=True),
        *(tuple(rng.sample(labels, 2)) for _ in range(2 * n)),
    }
    return labels, rng.sample(sorted(edges), len(edges))


def in_shape(shape, labels, edges, rng):
    """The header and the rows."""
    named = {u: [v for source, v in edges if source == u] for u in labels}
    ends = rng.choice([["source", "target"], ["who", "whom"], ["user_a", "user_b"], ["teller", "hearer"]])
    if shape == "edges":
        return ends, edges
    if shape == "every pair":
        strength = rng.choice([lambda: 1, lambda: rng.randint(1, 5), lambda: round(1 + 9 * rng.random(), 2)])
        return [*ends, "met"], [(u, v, strength() if v in named[u] else 0) for u in labels for v in labels]
    head = rng.choice(["id", "pupil", "zeta"])
    if shape == "survey":
        width, word, gap = (
            max(map(len, named.values())),
            rng.choice(["friend", "net", "q"]),
            rng.choice(["", "NA"]),
        )
        rows = [[u, *named[u], *[gap] * (width - len(named[u]))] for u in labels]
        return [head, *(f"{word}{place + 1}" for place in range(width))], rows
    if shape == "cell":
        return [head, rng.choice(["friends", "eta"])], [(u, "|".join(named[u])) for u in labels]
    return [head, *labels], [[u, *(int(v in named[u]) for v in labels)] for u in labels]


@pytest.mark.parametrize("shape", ["edges", "every pair", "survey", "cell", "matrix"])
def test_a_random_graph_beside_other_columns_is_read_or_asked_about(shape):
    read = 0
    for seed in range(60):
        rng = random.Random(f"{shape} {seed}")
        labels, edges = random_graph(rng)
        header, rows = in_shape(shape, labels, edges, rng)
        table = [list(map(str, row)) for row in [header, *rows]]
        kinds = rng.choices(list(OTHERS), k=rng.randint(0, 4))
        names = rng.choice(
            [WORDS, ["from_staff", "to_staff", *WORDS], ["item1", "item2", *WORDS], ["start", "end", *WORDS]]
        )
        for kind, name in zip(kinds, names, strict=False):
            place = rng.randint(0, len(table[0]))
            for row, cells in enumerate(table):
                cells.insert(place, str(OTHERS[kind](rng, row - 1)) if row else name)
        has_no_header = shape in ("edges", "every pair") and rng.random() < 0.3
        content = rng.choice(AS_SAVED)(table[has_no_header:])
        try:
            assert arcs(load(content)) == set(edges), (seed, table[:3])
            read += 1
        except UnclearTable as error:
            graphs = [load(content, **reading.keywords) for reading in error.readings]
            assert [(g.n, g.m) for g in graphs] == [(reading.n, reading.m) for reading in error.readings]
            assert set(edges) in map(arcs, graphs), (seed, str(error))
    assert read >= (20 if shape == "every pair" else 50)  # a flag beside the strengths is a real doubt


@pytest.mark.parametrize("seed", range(12))
def test_ragged_lists_survive_a_spreadsheets_padding(seed):
    rng = random.Random(seed)
    labels, edges = random_graph(rng)
    rows = [[u, *(v for source, v in edges if source == u)] for u in labels]
    width = max(map(len, rows)) if seed % 2 else 0
    assert arcs(load(AS_SAVED[seed % 3]([row + [""] * (width - len(row)) for row in rows]))) == set(edges)


def test_the_question_carries_its_rows_and_readings_as_data():
    error = pickle.loads(pickle.dumps(asking(LAYOUTS / "two-tie-columns.csv")))
    assert error.rows[:2] == [["ego", "alter", "friend", "work"], ["1", "2", "1", "0"]]
    assert [(r.keywords, r.n, r.m) for r in error.readings] == [
        ({"where": "friend"}, 3, 2),
        ({"where": "work"}, 3, 3),
        ({"where": "all"}, 3, 6),
    ]
    assert not any("=" in reading.description for reading in error.readings)
    assert error.question in str(error) and 'where="work"' in str(error)


def test_a_reading_that_fails_is_not_offered():
    rows = "".join(
        f"{100 + 20 * row},{11 + row % 4},{11 + (row + 1) % 4},0.{1 + row // 4}\n" for row in range(8)
    )
    with pytest.raises(ValueError, match="columns=") as caught:
        load("aa,bb,cc,p\n" + rows)  # between bb and cc, each edge has two probabilities
    assert [reading.keywords for reading in caught.value.readings] == [{"columns": ("aa", "bb")}]


@pytest.mark.parametrize(
    "text",
    [
        (LAYOUTS / "counts-edges-costs.txt").read_text(),
        (LAYOUTS / "layers.mpx").read_text(),
        "5 4 9\n1 2\n2 3\n3 4\n4 5\n70\n80\n90\n",
        "1 2\n1 3\n2 3 0.5\n3 4\n",
        "Ann Bo\nBo Cy Young\nAnn Dee\n",
    ],
)
def test_lists_are_not_offered_for_a_file_in_sections_or_with_a_broken_row(text):
    with pytest.raises(ValueError) as caught:
        load(text)
    assert "layout" not in str(caught.value)


def test_a_vertex_that_names_nobody_is_offered_as_lists():
    text = "id,boss\n1,\n2,1\n3,1\n4,3\n"
    (reading,) = asking(text).readings
    assert arcs(load(text, **reading.keywords)) == {("2", "1"), ("3", "1"), ("4", "3")}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1,2\n2,3\n3,4\n", "12 23 34"),
        ("id,a,b\n1,2,9\n2,1,8\n3,1,7\n", "12 19 21 28 31 37"),
        ("id,a,b,c\n1,2,3,9\n2,1,3,\n3,1,,\n", "12 13 19 21 23 31"),
        ("node,neighbours\n1,2,3\n2,3\n3,1,2\n", "12 13 23 31 32"),
    ],
)
def test_lists_that_are_asked_for_lose_no_column(text, edges):
    assert arcs(load(text, layout="lists")) == set(map(tuple, edges.split()))


def test_two_kinds_of_nomination_are_offered_each():
    text = "id,friend1,friend2,advice1,advice2\n1,2,3,4,\n2,3,,1,4\n3,1,,2,\n4,,,1,3\n"
    assert [(r.keywords["columns"], r.m) for r in asking(text).readings] == [
        (("id", "friend"), 4),
        (("id", "advice"), 6),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "referee_id,referrer_id\nb,a\nc,b\n",
        "member,Recruited by\na,\nb,a\nc,b\n",
        "id,joined,referrer\na,2024-01-01,none\nb,2024-01-02,a\nc,2024-01-03,b\n",
        "order_id,guest,inviter\n1,b,a\n2,c,b\n",
    ],
)
def test_influence_runs_from_whoever_brought_another_in(text):
    for graph in (load(text), imnb.load(pd.read_csv(io.StringIO(text)))):
        assert (graph.n, arcs(graph)) == (3, {("a", "b"), ("b", "c")})


def test_an_inviter_of_0_may_be_nobody_or_the_first_of_all():
    text = "user_id,invited_by\n1,0\n2,0\n3,1\n"
    assert [(r.keywords, r.n, r.m) for r in asking(text).readings] == [
        ({"where": "invited_by"}, 3, 1),
        ({"where": "all"}, 4, 3),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "tweet_id,user,mentioned\n901,a,b\n907,b,c\n919,c,a\n",
        "case_id,infector,ward\nb,a,east\nc,b,east\na,c,west\n",
        "Survey\npupil,nomination 1,nomination 2\na,b,\nb,c,\nc,a,\n",
        "a,knows,b\nb,likes,c\nc,knows,a\n",
    ],
)
def test_three_rows_of_names_are_enough_not_to_be_misread(text):
    try:
        graphs = [load(text)]
    except UnclearTable as error:
        graphs = [load(text, **reading.keywords) for reading in error.readings]
    assert {("a", "b"), ("b", "c"), ("c", "a")} in map(arcs, graphs)


def test_a_frame_of_invitations_keeps_its_whole_ids():
    graph = imnb.load(pd.read_csv(LAYOUTS / "invited-by.csv"))
    assert graph.labels == [1, 2, 3, 4, 5] and graph.m == 3
    assert "from column 'invited_by' to column 'user_id'" in graph.notes[0]


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#WERT!", "#DIV/0!"])
def test_a_spreadsheet_error_is_a_missing_end(error):
    text = f"from,to\n{error},3\n1,2\n2,{error}\n"
    for graph in (load(text), imnb.load(pd.read_csv(io.StringIO(text), keep_default_na=False))):
        assert (graph.n, arcs(graph)) == (3, {("1", "2")})


def test_ids_and_names_of_the_same_ends_are_no_rivals():
    _, edges = random_graph(random.Random(1))
    graph = load("a id,b id,c,d\n" + "".join(f"{u},{v},Dr {u},Dr {v}\n" for u, v in edges))
    assert arcs(graph) == set(edges)


def test_a_long_sorted_list_with_counts_is_judged_on_all_of_it():
    rng = np.random.default_rng(0)
    rows = np.column_stack(
        [np.repeat(np.arange(300), 100), rng.integers(20_000, size=30_000), rng.integers(1, 60, 30_000)]
    )
    graph = load("".join(f"{u} {v} {count}\n" for u, v, count in rows.tolist()))
    assert graph.n == len(np.unique(rows[:, :2]))


@pytest.mark.parametrize("count", [40, 1500])
def test_two_measurements_are_not_the_ends_beside_buyers_and_shops(count):
    draw = random.Random(0).randrange
    rows = [(f"b{draw(50)}", f"s{draw(50)}", draw(18, 70), draw(18, 70)) for _ in range(count)]
    assert arcs(load("".join("{},{},{},{}\n".format(*row) for row in rows))) == {row[:2] for row in rows}


def test_numbered_edges_among_ids_from_0_are_no_survey():
    rng = random.Random(3)
    edges = sorted({tuple(map(str, rng.sample(range(20), 2))) for _ in range(40)})
    assert arcs(
        load("xi,mu,nu\n" + "".join(f"{row},{u},{v}\n" for row, (u, v) in enumerate(edges, 1)))
    ) == set(edges)


def test_a_blank_line_does_not_make_two_blocks():
    assert load("1,ann\n2,bo\n\n3,cy\n4,ann\n").m == 4
    assert load("0 1\n1 2\n\n2 0\n").m == 3
    assert arcs(load("1 First one\n2 Second one\n#\n1 2 knows\n")) == {("First one", "Second one")}


def test_a_first_row_that_alone_never_recurs_is_asked_about():
    text = "Hero,Ally\n" + "".join(
        f"{WORDS[u].title()},{WORDS[v].title()}\n" for u in range(8) for v in range(u)
    )
    assert [(reading.n, reading.m) for reading in asking(text).readings] == [(8, 28), (10, 29)]
    assert load(text, columns=("Hero", "Ally")).n == 8
