"""Sketching (Xiaolong Chen, 2022): fewer samples, on the assumption that the optimum covers a given share."""

import math

from imnb._algorithms.choice import Choice, final_selection, growth_for, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.concentration import rounded_size
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.selectors import selector_ratio


def choose(run: Run, pool: Pool) -> Choice:
    campaign = run.campaign
    settings = run.settings
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure)
    error = settings.sketch_epsilon
    guesses = math.log(sizes.worst_case) / -math.log1p(-error)
    exponent = -math.log(settings.failure) + math.log(max(guesses, 1)) + campaign.picks * math.log(campaign.n)
    sketched = 12 * exponent / settings.covered_share / error / error  # their product can round to 0
    growth = growth_for(run)
    halt = growth.to(pool, rounded_size(min(sizes.worst_case, sketched)))
    guide, redraw_halt = final_selection(growth, pool)
    halt = halt or redraw_halt
    # The worst case is enough only for an optimum of at least `least_share`.
    proved = sizes.assured or settings.covered_share >= sizes.least_share
    guarantee = promised(run, guide, halt, selector_ratio(run) - settings.epsilon - 3 * error, proved)
    if guarantee == 0:
        run.findings.notes.append(
            "The sketch's guarantee is empty at these settings: epsilon + 3 × sketch_epsilon uses up the "
            "selector's whole ratio. Lower either, or go by the certified share."
        )
    return Choice(guide.order, guarantee, guide, halt=halt)


def confirmed_guarantee(run: Run, guarantee: float | None, lower: float) -> float | None:
    """The guarantee, if the seeds' own lower bound shows that the optimum covers the assumed share."""
    assumed = run.settings.covered_share
    if lower >= assumed:
        return guarantee
    run.findings.notes.append(
        f"The sketch assumed that the best seeds reach {assumed:.1%} of the audience, but only {lower:.1%} "
        "is confirmed, so it promises nothing. Lower covered_share, or go by the certified share."
    )
    return None
