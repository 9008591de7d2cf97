"""JupyterLab in chromium, used as a person would."""

import os
import re

import nbformat
import pytest

from .lab import PATIENCE, find_browser, running_lab

pytestmark = [pytest.mark.slow, pytest.mark.timeout(4 * PATIENCE)]

WIDGETS = "@jupyter-widgets/jupyterlab-manager"
SET_UP = """%load_ext imnb
import imnb
g = imnb.datasets.karate()
odd = [("<b>x</b>", "a", 1), ("<b>x</b>", "b", 1), ("$a_$", "c", 1), ("=1+1", "d", 0.5)]"""


@pytest.fixture
def browser():
    if (found := find_browser()) is None:
        excuse = pytest.fail if os.environ.get("IMNB_REQUIRE_BROWSER") else pytest.skip
        excuse("there is no browser: install chromium, or name one in IMNB_BROWSER")
    return found


@pytest.fixture
def lab(request, browser, tmp_path):
    with running_lab(tmp_path, browser, disabled=getattr(request, "param", ())) as started:
        yield started


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE * 1000)
    return expect


def has_widgets(lab):
    return lab.page.evaluate("name => jupyterapp.listPlugins().some(id => id.startsWith(name))", WIDGETS)


def assert_shows_a_picture(expect, place):
    picture = place.locator("img:visible").first
    expect(picture).to_be_visible()
    assert picture.evaluate("async image => { await image.decode(); return image.naturalWidth }") > 300


def test_the_panel_runs_cancels_and_leaves_the_kernel_free(lab, expect):
    lab.write("panel.ipynb", SET_UP, "panel = imnb.explore(g, k=2)\npanel", "print(panel.result.seeds)")
    lab.open("panel.ipynb")
    assert has_widgets(lab)
    lab.run(0)
    panel = lab.run(1).locator(".imnb-panel")
    run, cancel = (panel.get_by_role("button", name=name) for name in ("Run", "Stop"))
    status, seeds = panel.locator(".imnb-status"), panel.locator(".imnb-table:visible td:nth-child(2)")
    expect(panel.locator(".imnb-alpha input")).to_be_disabled()

    handle = panel.locator(".imnb-k .noUi-handle")
    handle.hover()
    lab.page.mouse.down()
    lab.page.mouse.move(handle.bounding_box()["x"] + 25, handle.bounding_box()["y"], steps=5)
    lab.page.mouse.up()
    expect(panel.locator(".imnb-k input")).not_to_have_value("2")
    run.click()
    expect(status).to_contain_text("Done in")
    k = int(panel.locator(".imnb-k input").input_value())
    expect(seeds).to_have_count(k)
    shown = seeds.all_inner_texts()
    assert k > 2 and {"0", "33"} <= set(shown)

    with lab.page.expect_download() as download:
        panel.get_by_text("Download the seeds as CSV").click()
    rows = download.value.path().read_text("utf-8-sig").splitlines()
    assert [row.split(",")[1] for row in rows] == ["seed", *shown]

    for title in ("Gains", "Time", "Network"):
        panel.get_by_role("tab", name=title).click()
        assert_shows_a_picture(expect, panel)
    panel.get_by_role("button", name="Zoom, hover and search").click()
    expect(panel.locator("canvas.sigma-nodes")).to_be_visible()

    panel.locator(".imnb-graph select").select_option("barabasi_albert (built in)")
    panel.locator(".imnb-epsilon input").fill("0.002")
    run.click()
    expect(status.locator("progress[value]")).to_be_visible()
    expect(lab.run(2)).to_contain_text(", ".join(shown))
    expect(run).to_be_disabled()
    cancel.click()
    expect(status).to_contain_text("Stopped")

    panel.locator(".imnb-epsilon input").fill("3")
    run.click()
    expect(status).to_contain_text("epsilon must be")


@pytest.mark.parametrize("lab", [[WIDGETS]], ids=["no widget extension"], indirect=True)
def test_a_card_from_engines_outlives_the_kernel(lab, expect):
    lab.write("card.ipynb", SET_UP, "%%influence g\nk = 2\nengines = 2", "%%influence odd\nk = 3")
    lab.open("card.ipynb")
    assert not has_widgets(lab)
    for place in range(3):
        lab.run(place)

    def check_cards():
        for text in ("33, 0", "2 ranks", "greediris"):
            expect(lab.cell(1).locator(".imnb-card")).to_contain_text(text)
        assert_shows_a_picture(expect, lab.cell(1))
        expect(lab.cell(2).locator(".imnb-card")).to_contain_text("<b>x</b>, $a_$, =1+1")
        assert_shows_a_picture(expect, lab.cell(2))
        expect(lab.page.locator(".jp-Notebook progress, .jp-Notebook mjx-container")).to_have_count(0)

    check_cards()
    lab.command("docmanager:save")
    lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    lab.open("card.ipynb")
    check_cards()

    # A notebook from someone else is not trusted, and JupyterLab then cleans its HTML.
    saved = nbformat.read(lab.folder / "card.ipynb", 4)
    saved.metadata.title = "not signed by this server"
    nbformat.write(saved, lab.folder / "received.ipynb")
    lab.open("received.ipynb")
    check_cards()

    from nbconvert import HTMLExporter

    page, _ = HTMLExporter().from_notebook_node(saved)
    cards = re.findall(r'class="imnb-card".*?<img [^>]*src="data:image/png', page, re.DOTALL)
    assert len(cards) == 2 and "33, 0" in cards[0]
