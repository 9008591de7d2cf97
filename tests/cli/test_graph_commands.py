import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import imnb
from imnb._cli import main

SCRIPT = Path(sys.executable).with_name("imnb")


@pytest.fixture(autouse=True)
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.txt").write_text("# who reaches whom\n1 2\n1 3\n1 4\n5 6\n5 7\n8 9\n")


def test_run_prints_and_saves_what_maximize_returns(capsys):
    assert (
        main(
            ["run", "edges.txt", "-k", "2", "--weights", "0.9", "--exclude", "5", "--json", "--out", "r.json"]
        )
        == 0
    )
    expected = imnb.maximize("edges.txt", 2, weights=0.9, exclude=[5])
    printed, saved = json.loads(capsys.readouterr().out), imnb.Result.load("r.json")
    assert printed["seeds"] == saved.seeds == expected.seeds == [1, 8]
    assert printed["spread"] == expected.spread


def test_commas_make_a_sweep(capsys):
    assert main(["run", "karate", "-k", "1,2", "--weights", "0.1", "--json", "--out", "sweep.csv"]) == 0
    assert [len(result["seeds"]) for result in json.loads(capsys.readouterr().out)] == [1, 2]
    assert len(Path("sweep.csv").read_text().splitlines()) == 3


@pytest.mark.slow
def test_out_writes_a_report(capsys):
    assert main(["run", "edges.txt", "-k", "2", "--weights", "1", "--out", "report.HTML"]) == 0
    answer = capsys.readouterr().out.splitlines()[1]
    reached = re.match(r"These 2 seeds reach ([\d.]+) of 9", answer)[1]
    assert float(reached) == pytest.approx(7, abs=0.03)
    assert answer in Path("report.HTML").read_text("utf-8")


def test_info_shows_how_the_file_is_read(capsys):
    assert main(["info", "edges.txt", "--undirected"]) == 0
    assert capsys.readouterr().out.strip() == repr(imnb.load("edges.txt", directed=False))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run edges.txt", "k is missing"),
        ("run -k 2", "GRAPH"),
        ("run nowhere.txt -k 2", "nowhere.txt"),
        ("run edges.txt -k two", "k must be"),
        ("run edges.txt -k 2 --epsilom 0.1", "--epsilon"),
        ("run edges.txt -k 2 --include 77", "77"),
        ("run edges.txt -k 2 --out edges.txt", "the graph itself"),
        ("run edges.txt -k 2 --out missing/r.json", "no folder"),
        ("run edges.txt -k 1,2 --out r.json", ".csv"),
        ("run edges.txt -k 1,2 --out r.html", ".csv"),
        ("walk", "no command 'walk'"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(capsys, line, message):
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_help_lists_every_option(capsys):
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    text = capsys.readouterr().out
    assert all(f"--{name}" in text for name in ("max-samples", "alpha", "engines", "weights", "json"))


@pytest.mark.slow
def test_the_script_runs_greediris_on_engines_without_an_activated_environment():
    command = [SCRIPT, "run", "les_miserables", "-k", "3", "--engines", "2", "--json"]
    done = subprocess.run(command, env={"PATH": "/usr/bin:/bin"}, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["seeds"] == imnb.maximize(imnb.datasets.les_miserables(), 3, selector="greediris").seeds
    assert result["traffic"]["messages"] > 0
