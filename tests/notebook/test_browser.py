"""JupyterLab in chromium, used as a person would."""

import io
import os
import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import imnb

from . import hamlets
from .lab import PATIENCE, find_browser, running_lab

pytestmark = [pytest.mark.slow, pytest.mark.timeout(4 * PATIENCE)]

WIDGETS = "@jupyter-widgets/jupyterlab-manager"
SEEDS = ".imnb-seeds td:nth-child(2)"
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


def share_of_white(place):
    return (np.asarray(Image.open(io.BytesIO(place.screenshot())).convert("L")) > 240).mean()


def test_the_panel_runs_cancels_and_leaves_the_kernel_free(lab, expect):
    lab.write("panel.ipynb", SET_UP, "panel = imnb.explore(g, k=2)\npanel", "print(panel.result.seeds)")
    lab.open("panel.ipynb")
    assert has_widgets(lab)
    lab.run(0)
    panel = lab.run(1).locator(".imnb-panel")
    run, cancel = (panel.get_by_role("button", name=name) for name in ("Run", "Stop"))
    status, seeds = panel.locator(".imnb-status"), panel.locator(SEEDS)
    expect(panel.locator(".imnb-alpha input")).to_be_disabled()

    controls = panel.locator("input, select")
    assert controls.count() > 25
    assert controls.evaluate_all("all => all.filter(one => !one.labels[0]?.textContent.trim()).length") == 0

    panel.locator(".imnb-k .noUi-handle").press("ArrowRight")
    expect(panel.get_by_label("How many seeds")).to_have_value("3")
    run.click()
    expect(status).to_contain_text("Done in")
    expect(seeds).to_have_count(3)
    shown = seeds.all_inner_texts()
    assert {"0", "33"} <= set(shown)
    expect(lab.page.locator(".jp-FileBrowser")).to_be_visible()
    panel.evaluate("panel => panel.scrollIntoView()")
    for part in (
        run,
        panel.get_by_text("These 3 seeds reach"),
        seeds.last,
        panel.get_by_text("Reading the data"),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)

    with lab.page.expect_download() as download:
        panel.get_by_text("Download the list as CSV").click()
    rows = download.value.path().read_text("utf-8-sig").splitlines()
    assert [row.split(",")[1] for row in rows] == ["seed", *shown]

    panel.get_by_role("tab", name="Report").click()
    with lab.page.expect_download() as download:
        panel.get_by_text("Download the whole report").click()
    assert "These 3 seeds reach" in download.value.path().read_text("utf-8")

    for title in ("Gains", "Time", "Network"):
        panel.get_by_role("tab", name=title).click()
        assert_shows_a_picture(expect, panel)
    panel.get_by_role("button", name="Zoom, hover and search").click()
    expect(panel.locator("canvas.sigma-nodes")).to_be_visible()

    panel.get_by_label("Graph", exact=True).select_option("barabasi_albert (built in)")
    panel.get_by_text("Proof and method").click()
    epsilon = panel.locator(".imnb-epsilon input")
    epsilon.fill("0.002")
    expect(panel.get_by_text("Proof and method (1)")).to_be_visible()  # the kernel has heard
    run.click()
    expect(status).to_contain_text("left in this step")
    expect(lab.run(2)).to_contain_text(", ".join(shown))
    expect(run).to_be_disabled()
    cancel.click()
    expect(status).to_contain_text("Stopped")

    epsilon.fill("3")
    run.click()
    expect(status).to_contain_text("epsilon must be")


def upload(lab, row, path):
    with lab.page.expect_file_chooser() as chooser:
        row.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def test_two_uploads_become_a_list_and_a_report_and_the_notebook_keeps_the_run(lab, expect, tmp_path_factory):
    ties, homes = hamlets.write(tmp_path_factory.mktemp("desktop"))
    lab.write("field.ipynb", "import imnb\nimnb.explore()")
    lab.open("field.ipynb")
    output = lab.run(0)
    panel = output.locator(".imnb-panel")
    data = panel.locator(".imnb-data")

    upload(lab, panel.locator(".imnb-graph"), ties)
    expect(data.get_by_role("cell", name="<i>met</i>")).to_be_visible()
    data.get_by_role("button", name="'visits'").click()
    expect(data).to_contain_text("pick a table of vertices")
    upload(lab, panel.locator(".imnb-vertices"), homes)
    expect(data).to_contain_text("has no row for 1 vertex")
    panel.get_by_label("Find", exact=True).select_option("the best from each group")
    panel.get_by_label("Seeds from each group").fill("2")
    panel.locator(".imnb-groups select").select_option("hamlet")
    panel.get_by_role("button", name="Run").click()
    with lab.page.expect_download() as download:
        panel.get_by_text("Download the list as CSV").click()
    listed = pd.read_csv(download.value.path())
    assert listed["hamlet"].tolist() == ["east", "east", "north", "north", "west", "west"]
    assert listed["substitute_hamlet"].equals(listed["hamlet"])
    panel.evaluate("panel => panel.scrollIntoView()")
    expect(panel.get_by_text("1 vertex, which could not be chosen")).to_be_in_viewport(ratio=0.99)

    panel.get_by_role("tab", name="Report").click()
    panel.get_by_label("Title").fill("<b>Plan")
    panel.get_by_label("Word for the vertices").fill("households")
    panel.get_by_role("checkbox", name="$a$ <b>head").uncheck()
    panel.get_by_role("checkbox", name="fee").uncheck()
    expect(panel.get_by_text("The seeds are the households")).to_be_visible()
    expect(panel.locator(".imnb-report h2", has_text="Who is reached")).to_have_count(1)
    with lab.page.expect_download() as download:
        panel.get_by_text("Download the whole report").click()
    report = download.value.path().read_text("utf-8")
    assert "&lt;b&gt;Plan" in report and "of 30 households" in report
    assert re.findall("Who is reached, by ([^<]*)", report) == ["hamlet"]

    kept = output.locator(".imnb-kept")
    expect(kept).to_contain_text("These 6 seeds reach")
    expect(kept).to_be_hidden()
    lab.command("docmanager:save")
    lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    lab.open("field.ipynb")
    expect(kept.get_by_text("These 6 seeds reach")).to_be_visible()
    expect(output.get_by_text("model not found")).to_be_hidden()

    lab.write("again.ipynb", "%load_ext imnb", kept.locator("pre").inner_text())
    lab.open("again.ipynb")
    lab.run(0)
    expect(lab.run(1).locator(SEEDS)).to_have_text(listed.sort_values("pick")["seed"].tolist())


@pytest.mark.parametrize("lab", [[WIDGETS]], ids=["no widget extension"], indirect=True)
def test_a_card_from_engines_outlives_the_kernel(lab, expect):
    lab.write("card.ipynb", SET_UP, "%%influence g\nk = 2\nengines = 2", "%%influence odd\nk = 3")
    lab.open("card.ipynb")
    assert not has_widgets(lab)
    for place in range(3):
        lab.run(place)

    def check_cards():
        expect(lab.cell(1).locator(SEEDS)).to_have_text(["33", "0"])
        expect(lab.cell(1).get_by_text("2 ranks")).to_be_hidden()
        for text in ("These 2 seeds reach", "2 ranks", "greediris"):
            expect(lab.cell(1).locator(".imnb-card")).to_contain_text(text)
        assert_shows_a_picture(expect, lab.cell(1))
        expect(lab.cell(2).locator(SEEDS)).to_have_text(["<b>x</b>", "$a_$", "=1+1"])
        assert_shows_a_picture(expect, lab.cell(2))
        expect(lab.page.locator(".jp-Notebook progress, .jp-Notebook mjx-container")).to_have_count(0)

    check_cards()
    lab.use_theme("JupyterLab Dark")
    assert share_of_white(lab.cell(1).locator(".imnb-figure")) < 0.1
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
    assert len(cards) == 2 and ">33<" in cards[0]


def test_a_report_needs_no_network_and_its_labels_stay_text(browser, tmp_path):
    from playwright.sync_api import sync_playwright

    labels = ["<img src=x onerror=alert(1)>", "</pre><script>document.title = 1</script>", "{{ 7 * 7 }}"]
    edges = [(label, f"{place}.{i}", 1.0) for place, label in enumerate(labels) for i in range(5 - place)]
    imnb.maximize(edges, 3, include=labels).report(path := tmp_path / "report.html", title="</title><b>Plan")
    with sync_playwright() as playwright:
        page, asked = playwright.chromium.launch(executable_path=browser).new_page(offline=True), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
        assert page.title() == page.inner_text("h1") == "</title><b>Plan"
        assert page.locator("table").first.locator("td:nth-child(2)").all_inner_texts() == labels
        assert page.locator("script").count() == 0
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 300)") == [True, True]
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 658, "height": 986})  # A4 within the margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 658


def test_a_notebook_links_to_its_report(lab, expect, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere") / "plan.html"
    write = "imnb.maximize(g, 2).report({!r}, title='The plan')"
    lab.write("link.ipynb", SET_UP, write.format(str(elsewhere)), write.format("a <b> plan.html"))
    lab.open("link.ipynb")
    lab.run(0)
    with lab.page.expect_download() as download:
        lab.run(1).get_by_role("link").click()
    assert download.value.path().read_bytes() == elsewhere.read_bytes()
    lab.run(2).get_by_role("link", name="a <b> plan.html").click()
    expect(lab.page.frame_locator(".jp-HTMLViewer iframe").locator("h1")).to_have_text("The plan")
