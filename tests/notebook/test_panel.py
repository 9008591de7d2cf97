"""The panel's own widgets, driven from Python. test_browser.py drives them from a browser."""

import base64
import html
import re
import threading

import pytest

import imnb
from imnb._notebook import pages
from imnb._settings.options import OPTIONS


@pytest.fixture(scope="module")
def karate():
    return imnb.datasets.karate()


def set_controls(panel, **values):
    for name, value in values.items():
        widget = panel._form.fields[name].widget
        if OPTIONS[name].choices:
            [value] = [text for text in widget.options if text.partition(":")[0] == value]
        widget.value = value if name == "engines" else str(value)


def pressed_run(panel):
    panel._run_button.click()
    return panel.wait(400)


def page(panel, title):
    panel._tabs.tab.selected_index = panel._tabs.tab.titles.index(title)
    panel._tabs.draw_open_page()
    return panel._tabs.pages[title].value


def status(panel):
    return html.unescape(panel._status.value)


@pytest.mark.slow
def test_run_gives_what_maximize_gives(karate):
    panel = imnb.explore(karate, model="lt")
    set_controls(panel, k=3, selector="greediris", alpha=0.5, weights="0.1", exclude="0, 33")
    result = pressed_run(panel)
    direct = imnb.maximize(karate, 3, model="lt", alpha=0.5, weights=0.1, exclude=[0, 33])
    assert (result.seeds, result.spread, result.settings) == (direct.seeds, direct.spread, direct.settings)
    for title in ("Network", "Time", "Gains", "Proof"):
        assert "<img" in page(panel, title) and "No figure" not in page(panel, title)


@pytest.mark.parametrize(
    ("values", "enabled"),
    [
        ({}, {"epsilon"}),
        ({"engines": 1}, {"epsilon"}),
        ({"engines": 4}, {"epsilon", "alpha", "delta", "parts"}),
        ({"engines": 4, "rounds": "3"}, {"epsilon"}),
        ({"selector": "randgreedi"}, {"epsilon", "parts"}),
        ({"selector": "greediris", "algorithm": "degree"}, set()),
        ({"algorithm": "impart"}, {"parts", "simulations"}),
        ({"algorithm": "impart", "partitioner": "grappolo"}, {"simulations"}),
    ],
)
def test_only_controls_that_apply_are_enabled(values, enabled):
    panel = imnb.explore()
    set_controls(panel, **values)
    watched = {"epsilon", "alpha", "delta", "parts", "simulations"}
    assert {name for name in watched if not panel._form.fields[name].widget.disabled} == enabled


def test_a_disabled_control_is_left_out_of_the_run(karate):
    panel = imnb.explore(karate, alpha=0.5)
    assert pressed_run(panel).settings["alpha"] == 0.5
    set_controls(panel, selector="greedy")
    assert "alpha" not in pressed_run(panel).settings


def test_a_slider_and_its_box_agree_and_the_box_goes_further():
    slider, box = imnb.explore()._form.fields["k"].controls
    slider.value = 7
    assert box.value == "7"
    box.value = "500"
    assert (slider.value, box.value) == (500, "500")


def test_earlier_runs_can_be_shown_and_compared(karate):
    panel = imnb.explore(karate, k=1, weights=0.2)
    first = pressed_run(panel)
    assert "<img" not in page(panel, "Compare")
    set_controls(panel, k=4)
    second = pressed_run(panel)
    assert panel.results == [first, second] and len(second.seeds) == 4 and second._graph is first._graph
    assert all(text in page(panel, "Compare") for text in ("k = 1", "k = 4", "<img"))
    panel._tabs.menu.index = 0
    assert panel.result is first and "k = 1" in panel.cell and "This seed" in page(panel, "Seeds")


def test_runs_are_named_by_what_differs(karate):
    panel = imnb.explore(karate, k=2, epsilon=0.3)
    for values in ({}, {"model": "lt", "k": 3}, {}, {"exclude": "0"}):
        set_controls(panel, **values)
        pressed_run(panel)
    names = [name for name, _ in panel._tabs.menu.options]
    assert names == ["ic, k = 2", "lt, k = 3", "lt, k = 3 (2)", "lt, k = 3, exclude = 0"]


def test_the_chart_holds_a_baseline_beside_the_default_and_names_what_it_leaves_out(karate, monkeypatch):
    panel, charted = imnb.explore(karate, k=2), []
    for values in ({"model": "lt"}, {"model": "ic"}, {"algorithm": "degree"}):
        set_controls(panel, **values)
        pressed_run(panel)
    monkeypatch.setattr(
        pages,
        "compare",
        lambda graph, named, **how: charted.append(list(named)) or imnb.compare(graph, named),
    )
    shown = page(panel, "Compare")
    assert charted == [["ic, auto, k = 2", "ic, degree, k = 2"]]
    assert "<img" in shown and "leaves out: lt, auto, k = 2." in shown


def test_probabilities_come_from_a_menu_or_a_box(karate):
    panel = imnb.explore(karate, k=1, weights=0.05)
    menu, box = panel._form.fields["weights"].controls
    assert menu.value == "5% on every edge" and box.layout.display == "none"
    menu.value = "random, 0 to 10%"
    assert pressed_run(panel).source["load"]["weights"] == "uniform:0,0.1"
    menu.value, box.value = "other…", "0.3"
    assert pressed_run(panel).source["load"]["weights"] == 0.3 and box.layout.display is None
    menu.value = "the graph's own"
    assert pressed_run(panel).source["load"]["weights"] == "wc"


def test_every_option_has_one_place_and_a_closed_fold_counts_what_is_set():
    form = imnb.explore(exclude=[0], rounds=2)._form
    rows = [row for box in (form._question, *form._folds.children) for row in box.children]
    assert all(rows.count(field.row) == 1 for field in form.fields.values())
    assert form._folds.titles[:2] == ("Campaign (2)", "Proof and method")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"k": 99}, "only 34 vertices"),
        ({"epsilon": 2}, "epsilon must be"),
        ({"weights": "<i>heavy</i>"}, "<i>heavy</i>"),
        ({"exclude": "$nobody"}, "no variable nobody"),
    ],
)
def test_an_error_is_a_sentence_and_the_panel_goes_on(karate, values, message):
    panel = imnb.explore(karate)
    set_controls(panel, **values)
    assert pressed_run(panel) is None
    assert message in status(panel) and "<i>" not in panel._status.value
    set_controls(panel, k=2, epsilon=0.3, weights="", exclude="")
    assert len(pressed_run(panel).seeds) == 2 and message not in status(panel)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"k": [1, 2]}, "one run at a time"), ({"modle": "lt"}, "'model'"), ({"engines": 0}, "engines must")],
)
def test_bad_keywords_are_refused_at_once(options, message):
    with pytest.raises(ValueError, match=message):
        imnb.explore(**options)


def test_a_file_is_picked_and_its_labels_stay_text(tmp_path):
    (tmp_path / "odd.csv").write_text("source,target,p\n=1+1,a,1.0\n=1+1,b,1.0\n<b>x</b>,c,1.0\n")
    panel = imnb.explore(k=2)
    panel._form.graph.menu.label = "a path or URL…"
    assert pressed_run(panel) is None and "Type the path" in status(panel)
    panel._form.graph.path.value = str(tmp_path / "odd.csv")
    assert pressed_run(panel).seeds == ["=1+1", "<b>x</b>"]
    seeds = page(panel, "Seeds")
    assert "<b>x</b>" not in seeds and ">&lt;b&gt;x&lt;/b&gt;</td>" in seeds
    csv = base64.b64decode(re.search(r'text/csv;base64,([^"]*)', seeds)[1]).decode("utf-8-sig")
    assert [line.split(",")[1] for line in csv.splitlines()] == ["seed", "'=1+1", "<b>x</b>"]


def test_cancel_stops_a_run_and_keeps_the_earlier_one():
    panel = imnb.explore(imnb.datasets.barabasi_albert(20_000), k=20, epsilon=0.5)
    earlier, counting = pressed_run(panel), threading.Event()
    panel._status.observe(lambda change: "<progress value" in change.new and counting.set(), "value")
    set_controls(panel, epsilon=0.002)
    panel.run()
    assert counting.wait(400), status(panel)
    assert panel._run_button.disabled and not panel._cancel_button.disabled
    panel._cancel_button.click()
    assert panel.wait(400) is earlier and status(panel).startswith("Stopped")
    assert not panel._run_button.disabled


@pytest.mark.slow
def test_the_cell_repeats_the_run(kernel):
    kernel.run(
        "barred = {0, 33}\npanel = %influence g --widget --out picked -k 4 --alpha 0.5 --exclude $barred"
    )
    kernel.run("""
        panel._form.fields["include"].widget.value = "5"
        panel._form.fields["weights"].widget.value = "uniform:0,0.5"
        panel.run()
        panel.wait()
    """)
    cell = kernel.value("panel.cell")
    assert cell.startswith("%%influence g ") and "exclude = barred" in cell and "include = [5]" in cell
    kernel.run(cell)
    assert kernel.value("result is not picked and picked is panel.result")
    assert kernel.value("result.seeds, result.settings") == kernel.value("picked.seeds, picked.settings")


def test_the_cell_names_a_built_in_graph_only_if_it_is_unchanged(karate):
    plain, reweighted = imnb.explore(karate), imnb.explore(imnb.datasets.karate(weights=0.1))
    pressed_run(plain), pressed_run(reweighted)
    assert plain.cell.startswith("%%influence karate ") and "karate" not in reweighted.cell


@pytest.mark.slow
def test_new_variables_join_the_menu_and_the_pick_stays(kernel):
    kernel.run("panel = imnb.explore(g, k=1)")
    kernel.run("chain = [(1, 2, 1.0), (2, 3, 1.0)]")
    assert kernel.value("panel._form.graph.menu.label") == "g (variable)"
    kernel.run("panel._form.graph.menu.label = 'chain (variable)'\npanel.run()")
    assert kernel.value("panel.wait().seeds") == [1]
    kernel.run("del chain\npanel.run()")
    assert "chain no longer exists" in kernel.value("panel._status.value")
