import imnb
from imnb._runtime.progress import Pace, Status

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


def test_a_phase_stays_text():
    assert (
        "waiting in &lt;queue&gt;: 1 of 2" in Status(imnb.Progress("waiting in <queue>", 1, 2), 0).as_html()
    )


def test_the_time_left_follows_the_pace_of_this_step_alone():
    pace = Pace()
    pace.hear(imnb.Progress("sampling", 0, 1000), 50)
    pace.hear(imnb.Progress("sampling", 10, 1000), 50.1)
    assert pace.status(50.1).left is None
    pace.hear(imnb.Progress("sampling", 100, 1000), 60)
    assert pace.status(62).in_words() == "sampling: 100 of 1,000 (62 s so far, about 88 s left in this step)"
    pace.hear(imnb.Progress("sampling", 1000, 1000), 65)
    assert pace.status(66).left is None
    pace.hear(imnb.Progress("hill climbing", 200, 300), 70)
    assert pace.status(75).left is None
