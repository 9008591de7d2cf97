"""The binary form of a graph."""

import gzip
import io
import struct
import zlib
from pathlib import Path

import networkx
import psutil
import pytest
from imnb_adapters.notes import kinds_by_text

import imnb

# Written once and never again: each later release must open these.
FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize(
    ("name", "labels"),
    [("integers", [-1, 7, 2**40]), ("text", ["007", "Ann", "Zoë"]), ("mixed", [2**70, "a", (1, "b")])],
)
def test_version_1_opens(name, labels):
    graph, (a, b, c) = imnb.load(FIXTURES / f"v1-{name}.imnb"), labels
    assert graph.labels == labels
    assert list(graph.edges().itertuples(index=False, name=None)) == [(a, b, 1), (a, c, 0.25), (b, c, 0.75)]
    assert "Dropped 1 self-loop, and kept every vertex." in graph.notes
    assert graph.reversed().edges()["p"].tolist() == [0.75, 0.25, 1]  # from the strengths 3, 1 and 3


def test_version_3_opens_with_the_kinds_of_its_notes():
    graph = imnb.load(FIXTURES / "v3-notes.imnb")
    assert list(graph.edges().itertuples(index=False, name=None)) == [("a", "b", 0.5), ("c", "b", 0.5)]
    assert graph.vertices()["site"].to_dict() == {"a": "x", "b": "y", "c": "x"}
    assert list(kinds_by_text(graph._all_notes).values()) == ["direction", "routine", "probabilities"]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ([(1, 2), (2, 3)], {"weights": "uniform:0,1", "weight_seed": 4, "directed": False}),
        ([("a", "é", 0.5)], {}),
        (networkx.grid_2d_graph(2, 3), {}),
        (networkx.empty_graph(3), {}),
    ],
)
def test_a_saved_graph_is_the_same_graph(tmp_path, source, options):
    graph = imnb.load(source, **options)
    graph.save(path := tmp_path / "graph.imnb")
    for again in (imnb.load(path), imnb.load(io.BytesIO(gzip.compress(path.read_bytes())))):
        assert again.edges().equals(graph.edges())
        assert (repr(again), again._fingerprint) == (repr(graph), graph._fingerprint)


@pytest.fixture
def saved(tmp_path):
    imnb.datasets.karate().save(path := tmp_path / "karate.imnb")
    return path


@pytest.mark.skipif(not psutil.LINUX, reason="reads the process's memory maps")
def test_it_is_mapped_and_outlives_its_file_being_replaced(saved):
    graph = imnb.load(saved)
    (mapping,) = (m for m in psutil.Process().memory_maps(grouped=False) if m.path == str(saved))
    assert mapping.perms == "r--s"
    imnb.datasets.kite().save(saved)
    assert graph.edges().equals(imnb.datasets.karate().edges())


def test_it_takes_new_weights(saved):
    options = {"weights": "trivalency", "weight_seed": 3}
    assert imnb.load(saved, **options).edges().equals(imnb.datasets.karate(**options).edges())
    with pytest.raises(ValueError, match="keeps no columns"):
        imnb.load(saved, weights="share:weight")


def test_damage_anywhere_is_noticed(saved):
    content = saved.read_bytes()
    for place in range(12, len(content), 37):
        for damaged in (
            content[:place],
            content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :],
        ):
            with pytest.raises(ValueError, match="cut off or damaged"):
                imnb.load(io.BytesIO(damaged))


def test_an_edge_from_no_vertex_is_refused_despite_a_right_checksum(saved):
    content = saved.read_bytes()
    sources = imnb.datasets.karate()._network.sources.tobytes()
    rest = content[24:].replace(sources, struct.pack("<I", 34) + sources[4:])
    with pytest.raises(ValueError, match="damaged"):
        imnb.load(io.BytesIO(content[:12] + struct.pack("<I", zlib.crc32(rest)) + content[16:24] + rest))


def test_a_later_version_is_named(saved):
    content = saved.read_bytes()
    with pytest.raises(ValueError, match="format version 9"):
        imnb.load(io.BytesIO(content[:8] + b"\x09" + content[9:]))


def test_a_failed_save_leaves_the_old_file(saved):
    with pytest.raises(ValueError, match="cannot be saved"):
        imnb.load([(frozenset("a"), 1)]).save(saved)
    with pytest.raises(ValueError, match="no folder"):
        imnb.datasets.kite().save(saved.parent / "absent" / "kite.imnb")
    assert (imnb.load(saved).n, list(saved.parent.iterdir())) == (34, [saved])
