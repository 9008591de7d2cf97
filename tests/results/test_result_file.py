import json
import os
from pathlib import Path

import pytest

import imnb

from .awkward import AWKWARD, EDGES


@pytest.mark.parametrize(
    "options",
    [{}, {"rounds": 2, "audience": {7: 2.0, "007": 1.0}}, {"algorithm": "opim", "parts": 3}],
    ids=str,
)
def test_a_saved_result_comes_back_the_same_and_its_settings_repeat_the_run(tmp_path, options):
    result = imnb.maximize(EDGES, 6, seed=5, exclude=["follower 0.0"], **options)
    result.save(tmp_path / "result.json")
    loaded = imnb.Result.load(tmp_path / "result.json")
    assert loaded == result
    assert list(map(type, loaded.seeds)) == list(map(type, result.seeds))
    assert repr(loaded) == repr(result)
    again = imnb.maximize(EDGES, **loaded.settings)
    assert (again.schedule, again.spread, again.certified) == (
        result.schedule,
        result.spread,
        result.certified,
    )


def test_a_file_of_format_version_1_opens_whole():
    path = Path(__file__).parent / "result-v1.json"
    loaded, saved = imnb.Result.load(path), json.loads(path.read_text())
    assert set(loaded.seeds) == set(AWKWARD)
    assert loaded.settings["include"] == [("a", 1)]
    for name in (
        "gains",
        "spread",
        "certified",
        "guarantee",
        "timings",
        "traffic",
        "history",
        "notes",
        "details",
    ):
        assert getattr(loaded, name) == saved[name]
    assert len(loaded.to_frame()) == 6
    assert "Certified" in loaded._repr_html_()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "not a whole imnb result"),
        (lambda text: "[1]", "not a whole imnb result"),
        (lambda text: text.replace('"version": 3', '"version": 99'), "Upgrade imnb"),
        (lambda text: text.replace('"gains"', '"losses"'), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(result, tmp_path, damage, message):
    result.save(path := tmp_path / "result.json")
    path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=message):
        imnb.Result.load(path)


def test_a_failed_save_leaves_the_old_file(result, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "result.json").write_text("precious")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(ValueError, match="No space left"):
        result.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_file_of_format_version_2_opens_whole():
    loaded = imnb.Result.load(Path(__file__).parent / "result-v2.json")
    terms = {"costs": {"a": 1.5, "b": 2, "d": 0}, "budget": 2, "groups": "site", "steps": 2, "exclude": ["c"]}
    assert loaded.settings | terms | {"per_group": {"x": 1, "y": 1}} == loaded.settings
    assert (set(loaded.seeds), loaded.cost) == ({"a", "d"}, 1.5)


def test_a_file_of_format_version_3_opens_with_the_kinds_of_its_notes():
    loaded = imnb.Result.load(Path(__file__).parent / "result-v3.json")
    assert (loaded.seeds, loaded.samples, loaded.settings["algorithm"]) == (["a"], 100, "auto")
    kinds = [loaded._note_kinds[note] for note in loaded.notes]
    assert kinds == ["direction", "routine", "probabilities", "shortfall"]
