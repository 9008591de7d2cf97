"""The panel from files to a run: uploads, readings, the menus of attributes, and its advice."""

import datetime
import html
import io
from pathlib import Path

import pytest

import imnb

from . import hamlets
from .test_panel import page, pressed_run, set_controls, status

HEAD = "$a$ <b>head"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hamlets.write(tmp_path)


@pytest.fixture
def panel():
    opened = imnb.explore("ties.csv", vertices="homes.csv", where="visits", k=3)
    data(opened)
    return opened


def data(panel):
    panel._preview.reader.join(400)
    return html.unescape(panel._preview.tab.page.value)


def offered(panel, option):
    return [name for name, _ in panel._form.fields[option].menu.options][1:-1]


def upload(picker, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    picker.upload.value = [file | {"last_modified": datetime.datetime.now(datetime.UTC)}]
    return picker.picked().value


def test_each_option_is_offered_the_attributes_that_it_can_take_before_any_run(panel):
    assert offered(panel, "groups") == offered(panel, "fair") == ["hamlet", HEAD, "fee", "chance"]
    assert offered(panel, "costs") == ["fee", "chance"]
    assert offered(panel, "uptake") == ["chance"]
    assert offered(panel, "exclude") == [HEAD]
    assert offered(panel, "audience") == [HEAD, "fee", "chance"]
    panel._form.vertices.widget.label = "none"
    assert "pick a table of vertices" in data(panel) and offered(panel, "groups") == []


def test_the_menus_give_what_maximize_gives(panel):
    panel._form.goal.value = "the fairest k seeds"
    picks = {"fair": "hamlet", "uptake": "chance", "exclude": HEAD, "audience": "fee"}
    for option, attribute in picks.items():
        panel._form.fields[option].menu.label = attribute
    result = pressed_run(panel)
    options = {option: f"column:{attribute}" for option, attribute in picks.items()}
    direct = imnb.maximize("ties.csv", 3, vertices="homes.csv", where="visits", **options)
    assert (result.seeds, result.least_share) == (direct.seeds, direct.least_share)
    assert "least-reached group" in page(panel, "Seeds") and "least-reached group" in page(panel, "Compare")


def test_a_pick_outlives_a_change_of_goal_and_a_number_can_be_typed(panel):
    fields = panel._form.fields
    panel._form.goal.value = "the best from each group"
    fields["groups"].menu.label = "hamlet"
    panel._form.goal.value = "the best k seeds"
    assert fields["groups"].menu.label == "none"
    panel._form.goal.value = "the best from each group"
    assert fields["groups"].menu.label == "hamlet"
    fields["uptake"].menu.label = "other…"
    set_controls(panel, uptake=0.5, per_group=1)
    result = pressed_run(panel)
    assert len(result.seeds) == 3 and result.settings["uptake"] == 0.5
    assert fields["uptake"].widget.layout.display is None


def test_a_reading_is_clicked_and_is_forgotten_with_its_file():
    panel = imnb.explore("ties.csv", k=1)
    assert "could say which are ties" in data(panel)
    assert pressed_run(panel) is None and "Click a reading" in status(panel)
    [button] = [one for one in panel._preview.tab.readings.children if "'visits'" in one.description]
    button.click()
    assert "press run" in data(panel).lower() and not panel._preview.tab.readings.children
    assert pressed_run(panel).source["load"]["where"] == "visits"
    panel._form.graph.menu.label = "karate (built in)"
    assert pressed_run(panel).source["name"] == "karate"


def test_an_upload_stays_in_its_folder_and_replaces_nothing():
    picker = imnb.explore()._form.graph
    assert upload(picker, "../../a.txt.gz", b"1 2") == "uploads/a.txt.gz"
    assert upload(picker, "a.txt.gz", b"1 3") == "uploads/a-2.txt.gz"
    assert upload(picker, "C:\\a.txt.gz", b"1 2") == "uploads/a.txt.gz"
    assert upload(picker, '<b>"\n.csv', b"1 2") == "uploads/_b___.csv"
    assert upload(picker, "..", b"1 2") == "uploads/upload"
    assert Path("uploads/a.txt.gz").read_bytes() == b"1 2" and picker.upload.value == ()


def test_a_file_is_read_once_until_it_changes():
    Path("chain.txt").write_text("1 2\n2 3\n")
    panel = imnb.explore("chain.txt", k=1)
    data(panel)
    previewed = panel._preview._loader._latest[1]
    assert pressed_run(panel)._graph is previewed
    Path("chain.txt").write_text("0 1\n1 2\n2 3\n")
    assert pressed_run(panel).seeds == [0]


def test_an_open_file_is_left_for_the_run():
    assert pressed_run(imnb.explore(io.StringIO("1 2\n2 3\n"), k=1)).seeds == [1]


def test_a_new_cell_does_not_disturb_the_picks(panel):
    reader = panel._preview.reader
    Path("new.csv").write_text("a,b\n")
    panel._form.refresh()
    assert "new.csv (file)" in dict(panel._form.graph.menu.options)
    assert panel._preview.reader is reader and panel._form.graph.menu.label == "ties.csv (file)"


def test_advice_names_controls_and_no_python(panel):
    assert "set “directed” to False" in data(panel) and "imnb.learn" not in data(panel)
    set_controls(panel, exclude="column:hamlet")
    pressed_run(panel)
    assert "an attribute that holds yes or no.<" in status(panel)
    panel._form.vertices.widget.label = "none"
    pressed_run(panel)
    assert "Load it with “Table of vertices”" in status(panel)


def test_advice_in_a_magic_can_be_pasted(kernel):
    hamlets.write(kernel.folder)
    line = kernel.attempt("%influence ties.csv -k 2").printed
    assert "--where visits for" in line
    assert "where = 'visits' for" in kernel.attempt("%%influence ties.csv\nk = 2").printed
    graph = "ties.csv --where visits --vertices homes.csv --figure none"
    refused = kernel.attempt(f"%influence {graph} -k 2 --exclude column:hamlet").printed
    assert "holds yes or no" in refused and "graph.vertices" not in refused
    [card] = kernel.run(f"%influence {graph} -k 3 --fair hamlet --uptake chance").shown("text/html")
    assert "least-reached group" in card and "takes part with its own chance" in card
    assert card.index("1 vertex, which could not be chosen") < card.index("imnb-seeds")
