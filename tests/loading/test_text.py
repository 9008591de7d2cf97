"""Edge lists as people type and save them."""

import io

import pytest
from imnb_adapters import streams

import imnb


def load(content, **options):
    return imnb.load(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def pairs(graph):
    return {(u, v) for u, v, _ in graph.edges().itertuples(index=False)}


@pytest.fixture(params=[1 << 20, 64], ids=["one block", "many blocks"])
def block_size(request, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", request.param)


PEOPLE = {("Ann Lee", "Zoë", 0.25), ("Zoë", "Smith, Jo", 0.5), ("Smith, Jo", "Ann Lee", 0.125)}
ROWS = 'Ann Lee,Zoë,0.25\nZoë,"Smith, Jo",0.5\n"Smith, Jo",Ann Lee,0.125\n'
CLEAN = "source,target,p\n" + ROWS
SAME_PEOPLE = {
    "clean": CLEAN,
    "no header": ROWS,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled CR": CLEAN.replace("\n", "\r\r\n"),
    "no final newline": CLEAN.rstrip(),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": "source,target,p\n" + ROWS.replace("\n", ",\n"),
    "capitals": " SOURCE ,Target,Probability\n" + ROWS,
    "title": "Who tells whom\n\n" + CLEAN,
    "padded title": "Survey,,\nMade,2024-05-01,\n,,\n" + CLEAN,
    "title and no header": "Who tells whom\n\n" + ROWS,
    "numbered header": "0,1,2\n" + ROWS,
    "unknown header": "Teller,Hearer,P\n" + ROWS,
    "commented header": "# source target p\n" + ROWS,
    "sep line": "sep=,\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "separate accent": CLEAN.replace("ë", "e\u0308", 1),
    "semicolons": "from;to;p\nAnn Lee;Zoë;0,25\nZoë;Smith, Jo;0,5\nSmith, Jo;Ann Lee;0,125\n",
    "bare semicolons": "Ann Lee;Zoë;0,25\nZoë;Smith, Jo;0,5\nSmith, Jo;Ann Lee;0,125\n",
    "tabs": "Ann Lee\tZoë\t0.25\nZoë\tSmith, Jo\t0.5\nSmith, Jo\tAnn Lee\t0.125\n",
    "spaces": '"Ann Lee"   Zoë  0.25\n  Zoë "Smith, Jo" .5 \n"Smith, Jo"\t"Ann Lee" 1.25e-1\n',
    "spaces after commas": 'Ann Lee, Zoë, 25%\nZoë, "Smith, Jo", 50%\n"Smith, Jo", Ann Lee, 12.5%\n',
    "any order": 'p,Target,Source\n0.25,Zoë,Ann Lee\n0.5,"Smith, Jo",Zoë\n0.125,Ann Lee,"Smith, Jo"\n',
    "index of pandas": ",a,b,p\n" + "".join(f"{i},{row}\n" for i, row in enumerate(ROWS.splitlines())),
    "row names of R": "from,to,p\n" + "".join(f"{i},{row}\n" for i, row in enumerate(ROWS.splitlines(), 1)),
    "cell of several lines": "source,target,p,text\n" + ROWS.replace("\n", ',"one\n\n# a,b,1,""c"""\n'),
    "Markdown": "| from | to | p |\n|---|---|--:|\n| Ann Lee | Zoë | 0.25 |\n| Zoë | Smith, Jo | 0.5 |\n"
    "| Smith, Jo | Ann Lee | 0.125 |\n",
}


@pytest.mark.parametrize("name", SAME_PEOPLE)
def test_named_vertices_with_probabilities(name):
    assert set(load(SAME_PEOPLE[name]).edges().itertuples(index=False)) == PEOPLE


@pytest.mark.parametrize(
    "text",
    [
        "10 2\n2 30\n30 10\n",
        "# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n10\t2\n2\t30\n30\t10\n",
        "# ToNodeId\tFromNodeId\n2\t10\n30\t2\n10\t30\n",
        "  10    2\n   2   30\n  30   10\n",
        "10\t\t2\n2\t\t30\n30\t\t10\n",
        "10 2\t1\n2 30\t1\n30 10\t1\n",
        "10\t2\n2\t30\n30 10\n",
        "10,\t2\n2,\t30\n30,\t10\n",
        "10|2\n2|30\n30|10\n",
        "10 2 0,5\n2 30 0,25\n30 10 1\n",
        "10 2 # first\n% aside\n2 30\n#30 2\n30 10\n# end",
        '"10","2"\n"2","30"\n"30","10"\n',
        "10.0,2\n2.0,30\n30.0,10\n",
        "1.000000000000000000e+01 2.0e+00\n2.0e+00 3e+01\n3e+01 1.000000000000000000e+01\n",
        "10 2 {}\n2 30 {'weight': 2, 'kind': 'a, b'}\n30 10 {'weight': np.float64(3.0)}\n",
        "who whom\n10 2\n2 30\n30 10\n",
        "My small graph\n10 2\n2 30\n30 10\n",
        "Graph\n\n10,2\n2,30\n30,10\n",
        "My graph\n# source target\n10 2\n2 30\n30 10\n",
        ",0,1\n0,10,2\n1,2,30\n2,30,10\n",
        "3 3 3\n10 2\n2 30\n30 10\n",
    ],
)
def test_integer_ids(text):
    graph = load(text)
    assert pairs(graph) == {(10, 2), (2, 30), (30, 10)}
    assert graph.labels == [2, 10, 30]
    assert {type(label) for label in graph.labels} == {int}


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 2), (2, 1000000), (1000000, 9000000000)],
        [(2**63, 2**63 + 1), (2**64 + 5, -3)],
        [("u#1", "u#2")],
        [("u#1", "u#2"), ("u#3", "u#4")],
        [("NA", "null"), ("nan", "None")],
        [("NA", "null"), ("1", "2")],
        [("007", "7"), ("7", "07")],
        [("1", "2"), ("0x10", "16"), ("+1", "-0")],
        [("1.1", "1.10"), ("1e3", "1000")],
        [("user1", "user2"), ("user3", "user4")],
        [("node1", "node2"), ("node2", "x")],
        [("a1", "a2"), ("b1", "b2")],
        [("u", "v"), ("v", "w")],
        [("a", "b"), ("c", "d"), ("1", "2"), ("3", "4"), ("5", "6")],
        [("a", "b"), ("from", "to"), ("to", "a")],
        [("O'Neil", '5"'), ("a|b", "c|d")],
        [(3, 1), (1, 2)],
        [(3, 2), (1, 2), (2, 3)],
        [(5, 2), (1, 2), (2, 3)],
    ],
)
@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_rows_that_are_all_edges(rows, separator):
    assert pairs(load("".join(f"{u}{separator}{v}\n" for u, v in rows))) == set(rows)


@pytest.mark.parametrize("ending", ["", "\r", "\x1a"])
def test_one_edge_with_no_final_newline(ending):
    assert pairs(load("source,target\na,b" + ending)) == {("a", "b")}


def test_a_hashtag_in_a_table_is_a_name():
    assert pairs(load("source,target\n#a,#b\nbo,#a\n#c,bo\n")) == {("#a", "#b"), ("bo", "#a"), ("#c", "bo")}


def test_a_late_name_makes_every_label_text(block_size):
    graph = load("".join(f"{i} {i + 1}\n" for i in range(100)) + "100 007\n")
    assert set(graph.labels) == {*map(str, range(101)), "007"}
    assert "'007' (the open file, line 101)" in " ".join(graph.notes)


def test_quoted_line_breaks_may_cross_blocks(block_size):
    rows = "".join(f'{i},{i + 1},"{"x" * (i % 7)}\n8,9,z\n"\r\n' for i in range(60))
    assert pairs(load("source,target,text\n" + rows)) == {(i, i + 1) for i in range(60)}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("bad", ["5", "5 6 0.5 7", "5 6 1.5", "5 6 nan"])
def test_a_bad_row_is_reported_by_its_line(block_size, newline, bad):
    lines = [
        "u v p",
        *(["", "# aside"][i % 2] if i % 9 == 8 else f"{i} {i + 1} 0.5" for i in range(500)),
        bad,
    ]
    with pytest.raises(ValueError, match=r"line 502\b"):
        load(newline.join([*lines, "1 3 0.5"]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("# nothing\n\n", "no edges"),
        ("source,target\n", "no edges"),
        ("1 2\n3\n4 5\n", "line 2: .* 1 column"),
        ("1 2\n2 3 0.5\n3 4 0.5\n", "line 2: .* 3 columns"),
        ("2 3\n3 4 0.5\n4 5 0.5\n", "line 1 has 2 columns"),
        ("a b\nc d 0.5\ne f 0.5\n", "line 2"),
        ("a\nb c\nd e\n", "line 1"),
        ("Ann Bo\nBo Cy Young\n", "line 2: .* double quotes"),
        ("source,target\n1,2,0.5\n2,3,0.5\n", "line 2"),
        ("source,target,p\na,b,0,5\n", "line 2"),
        ("a,b\nc,\n", "line 2: column 2 is empty"),
        ("1\t2\t0.5\n\t3\t0.5\n", "line 2: column 1 is empty"),
        ('a,b\nc,"d\ne,f\n', "line 2: a quotation mark"),
        ('a b\nc "d\ne f\n', "line 2: a quotation mark"),
        ("source,target\n1,2\nsource,target\n3,4\n", "line 3 repeats the header"),
        ("target,p,since\na,0.5,2020\n", "source or the target is missing"),
        ("source,target\n1.23457E+11,5\n", "line 2: .* rounded"),
        ("a -> b\nb -> c\n", r"columns=\(1, 3\)"),
        ("1\t2;\n1\t3;\n", "separates nothing"),
        ("Ann Lee\tBo\nCy Young\t\tDee\n", "line 2"),
        ("'Ann Lee' 'Bo Ray'\n", "straight double"),
        ("1 2 2 3 3 4 4 5 5 6\n", "10 columns"),
        ("p sp 3 2\na 1 2 5\na 2 3 4\n", "DIMACS"),
        ("(1, 2)\n(2, 3)\n", "bracket"),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
        ("<!DOCTYPE html>\n<html lang=en>\n", "web page"),
        ("\n<html><body>Not Found</body></html>", "web page"),
        ("404: Not Found", "line 1"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "Git LFS"),
        ('{"nodes": [], "links": []}', "JSON"),
        ("digraph G {\na -> b\n}\n", "Graphviz"),
        (b"1 2\n3 4\n\0\0\0\0", "line 3: a NUL"),
        ("Zoë a\n".encode() + "Zoë b\n".encode("cp1252"), "line 2 .* not UTF-8"),
        ("1 2\n3 4\n".encode("utf-16")[:-1], "cut off"),
        ("2000000000000 1\n0 1 0.5\n", "limit"),
        pytest.param("1 2\n" + "x" * 3_000_000, "line 2 is longer", id="long line"),
    ],
)
def test_what_is_broken_or_ambiguous_is_refused(content, message):
    with pytest.raises(ValueError, match=message) as caught:
        load(content)
    assert "the open file" in str(caught.value)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("1 2 1217567877\n3 2 1217567878\n", 'weights="share:3"'),
        ("1 2 1\n3 2 1\n", "all whole numbers"),
        ("1 2\n1 3\n2 3\n", "looks undirected"),
        ("4 10\n0 1\n1 2\n2 3\n", "disagrees"),
        ("4 10\n0 1 0.5\n1 2 0.5\n2 3 0.5\n", "disagrees"),
        ("# Nodes: 3 Edges: 9\n1 2\n", "cut off"),
        ("Hero,Ally\nAnn,Bo\nBo,Cy\n", "columns=('Hero', 'Ally')"),
        ("a b\n#c d\n", "Skipped line 2"),
        ("Bob,Ann\nAnn,bob\n", "look alike"),
        ("0.5 1 2\n0.25 2 3\n", 'weights="column:1"'),
        ("Zoë a\n".encode("cp1252"), "Windows-1252"),
    ],
)
def test_each_assumption_gets_a_note(content, note):
    assert note in " ".join(load(content).notes)


@pytest.mark.parametrize(
    ("text", "labels", "m"),
    [
        ("3 2\n0 1\n1 2\n", [0, 1, 2], 2),
        ("3 3\n1 2\n2 3\n3 1\n", [1, 2, 3], 3),
        ("5 2\n0 1 0.5\n1 2 0.5\n", [0, 1, 2, 3, 4], 2),
        ("4 2\n1 2 0.5\n2 4 0.5\n", [1, 2, 3, 4], 2),
    ],
)
def test_a_first_line_of_counts(text, labels, m):
    graph = load(text)
    assert (graph.labels, graph.m) == (labels, m)


def test_columns_pick_the_ends_and_find_the_header():
    text = "Report\nHero,Year,Ally\nAnn,old,Bo\nBo,new,Cy\n"
    assert pairs(load(text, columns=("ally", "hero"))) == {("Bo", "Ann"), ("Cy", "Bo")}
    assert pairs(load("a -> b\n", columns=(1, 3))) == {("a", "b")}
    with pytest.raises(ValueError, match="Did you mean 'source'"):
        load(CLEAN, columns=("sorce", "target"))


def test_declared_direction():
    assert load("% sym unweighted\n1 2\n").m == 2
    assert load("# Undirected graph: x.txt\n1 2\n").m == 2
    gephi = "Type,Target,Weight,Source\nUndirected,b,2,a\nDirected,c,1,b\n"
    assert pairs(load(gephi)) == {("a", "b"), ("b", "a"), ("b", "c")}


def test_the_sides_of_a_bipartite_graph_stay_apart():
    graph = load("% bip unweighted\n2 1\n1 1\n")
    assert (graph.labels, graph.m) == (["L1", "L2", "R1"], 4)
