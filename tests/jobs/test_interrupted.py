import itertools
import time

import pytest
from exact import Exact, random_edges

import imnb

EDGES = random_edges(1)


def interrupted(graph, k, at, **options):
    """The run's answer after an interrupt at its `at`-th report of progress; False if it ended sooner."""
    reports = itertools.count()

    def interrupt(progress):
        if next(reports) == at:
            raise KeyboardInterrupt

    try:
        imnb.maximize(graph, k, progress=interrupt, **options)
    except KeyboardInterrupt as stop:
        return stop.result
    return False


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "imm"}, {"algorithm": "opim", "epsilon": 0.01}, {"certify": 0.99}], ids=str
)
def test_an_interrupt_at_any_point_leaves_nothing_or_a_true_certificate(options):
    exact = Exact(EDGES)
    answers = (interrupted(EDGES, 2, at, failure=1e-4, **options) for at in itertools.count())
    answers = list(itertools.takewhile(lambda answer: answer is not False, answers))
    assert answers[0] is None and answers[-1].certified > 0.85
    for result in filter(None, answers):
        assert len(result.seeds) == 2 and result.guarantee is None
        assert result.certified <= exact.spread(result.seeds) / exact.optimum(2) + 1e-9
        assert any(note.startswith("Interrupted") for note in result.notes)


def test_an_interrupted_run_accounts_for_the_time_before_the_interrupt():
    answers = (interrupted(EDGES, 2, at, algorithm="opim", epsilon=0.01) for at in itertools.count())
    *_, result = itertools.takewhile(lambda answer: answer is not False, answers)
    assert min(span["start"] for span in result.timeline) < result.history[0]["seconds"]
    assert result.timings["sampling"] > 0 and sum(result.timings.values()) <= result.seconds


@pytest.mark.slow
def test_engines_hand_back_their_best_answer_and_stay_usable(engines_of, tmp_path):
    graph, engines = imnb.datasets.barabasi_albert(2000), engines_of(2)
    usual = imnb.maximize(graph, 10, epsilon=0.13, engines=engines)
    started, late = time.monotonic(), set()

    def interrupt(progress):
        """Seeds are offered after the first step that ends over a second into the run."""
        if progress.phase == "sampling" and time.monotonic() > started + 2:
            late.add(progress.done)
        if len(late) > 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        imnb.maximize(graph, 10, epsilon=0.002, engines=engines, progress=interrupt)
    result = stop.value.result
    assert imnb.maximize(graph, 10, epsilon=0.13, engines=engines).seeds == usual.seeds
    assert result.certified > 0.9 and result.spread == pytest.approx(usual.spread, rel=0.05)
    assert result.details["ranks"] == 2
    for rank in (0, 1):
        assert max(span["end"] for span in result.timeline if span["rank"] == rank) > 1.5
    result.save(tmp_path / "so-far.json")
    assert imnb.Result.load(tmp_path / "so-far.json").seeds == result.seeds
