import math

import imnb
from imnb._algorithms import opim
from imnb._jobs import maximize

FAILURE = 0.01


def test_the_proofs_of_all_stages_that_might_be_the_last_share_failure(monkeypatch):
    """The validation samples pick the last stage, so the chances of proofs that reuse them add up."""
    graph = imnb.datasets.barabasi_albert(2000)
    reusing = []
    on_new_samples = []
    prove = maximize.prove

    def noting(run, fresh, *rest):
        reuses = fresh.pool.stream.key == run.stream("validation")
        (reusing if reuses else on_new_samples).append(run.settings.failure)
        return prove(run, fresh, *rest)

    monkeypatch.setattr(maximize, "prove", noting)
    for last in (2**power for power in range(12, 20)):
        # Only the stage of this size passes.
        monkeypatch.setattr(opim, "share_at_least", lambda hits, size, a, last=last: float(size >= last))
        assert imnb.maximize(graph, 10, algorithm="opim", epsilon=0.03, failure=FAILURE).samples == last
    assert len(reusing) > 1
    assert math.fsum(reusing) + max(on_new_samples) <= FAILURE
