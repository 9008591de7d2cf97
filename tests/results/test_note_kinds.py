import json

import imnb
from imnb._results import summary

LOOPED = [("a", "a"), ("a", "b"), ("c", "b")]


def test_users_get_plain_strings():
    graph = imnb.load(LOOPED)
    notes = [*graph.notes, *imnb.maximize(graph, 1).notes, *imnb.simulate(graph, ["a"]).notes]
    assert {type(note) for note in notes} == {str}


def test_a_users_text_cannot_hide_a_note_or_make_it_lapse(tmp_path):
    (path := tmp_path / "edges.csv").write_text("from,to,pass directed=False\na,b,x\nb,c,y\n")
    both_ways = imnb.load(imnb.load(path), directed=False)
    assert any("Passed over column" in note for note in both_ways.notes)
    assert not any("No direction" in note or "looks undirected" in note for note in both_ways.notes)


def test_kinds_outlive_saving(tmp_path):
    imnb.load(LOOPED).save(tmp_path / "graph.imnb")
    graph = imnb.load(tmp_path / "graph.imnb", directed=False)
    assert not any("direct" in note for note in summary.notes_that_matter(imnb.maximize(graph, 1)))
    imnb.maximize(graph, 1).save(tmp_path / "result.json")
    loaded = imnb.Result.load(tmp_path / "result.json")
    assert [note[:16] for note in summary.notes_that_matter(loaded)] == ["No probabilities"]
    assert len(loaded.notes) == 3


def test_the_notes_of_an_older_file_get_their_kinds(tmp_path):
    result = imnb.maximize(LOOPED, 1)
    result.save(path := tmp_path / "result.json")
    saved = json.loads(path.read_text()) | {"version": 2}
    del saved["note_kinds"]
    path.write_text(json.dumps(saved))
    assert imnb.Result.load(path)._note_kinds == result._note_kinds
