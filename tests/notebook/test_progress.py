import imnb
from imnb._api.progress import bar_html

CHAIN = [(1, 2, 0.5), (2, 3, 0.5)]


def test_a_callback_hears_the_phases():
    heard = []
    imnb.maximize(CHAIN, 1, progress=heard.append)
    counted = [report for report in heard if report.phase == "sampling"]
    assert counted and all(0 <= report.done <= report.total for report in counted)


def test_a_terminal_bar_goes_to_stderr_and_can_be_turned_off(capsys):
    imnb.maximize(CHAIN, 1, progress=True)
    shown = capsys.readouterr()
    assert "starting" in shown.err and shown.out == ""
    imnb.maximize(CHAIN, 1, progress=False)
    assert capsys.readouterr() == ("", "")


def test_a_notebook_bar_leaves_nothing_behind(kernel):
    cell = kernel.run("result = imnb.maximize(g, 2, progress=True)")
    assert "<progress" in str(cell.messages)
    assert (cell.shown("text/html"), cell.shown("text/plain"), cell.printed) == ([], [], "")
    assert "<progress" not in str(kernel.run("%influence g -k 2 --no-progress").messages)


def test_a_phase_stays_text():
    assert "waiting in &lt;queue&gt;: 1 of 2" in bar_html(imnb.Progress("waiting in <queue>", 1, 2), 0)
