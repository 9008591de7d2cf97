"""Trying every point's seeds under one point's weights and model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imnb._api.request import Request
from imnb._engines.dispatch import run_job
from imnb._jobs.simulate import Cascades, simulate_cascades
from imnb._proof.concentration import Z_95
from imnb._results.regret import Reach
from imnb._runtime.control import Control

_PRECISION = 0.01
_FEWEST = 50
_ENOUGH_FOR_RARE_OUTBREAKS = 5_000
_MOST_CASCADES = 200_000
_MOST_HELD = 2**24  # cascades' sizes
# Vertices reached, over all cascades from one choice of seeds.
_CHEAP = 2**21
_AFFORDABLE = 2**25


def reach_of_each(
    request: Request,
    point: Mapping[str, Any],
    orders: Sequence[np.ndarray],
    own: Sequence[int],
    control: Control,
) -> Reach:
    """What each choice of seeds reaches under this point's assumptions, in the same worlds.

    `own` are the places of those that were chosen under them.

    Cascades run forward, since that costs what the seeds reach. Samples would cost n over that, which is
    ruinous under the weak probabilities that such a sweep is meant to try.
    """
    network = request.graph._network
    keys = [np.sort(order).tobytes() for order in orders]
    distinct = dict(zip(keys, orders, strict=True))

    def run(order: np.ndarray, count: int) -> Cascades:
        rounds, vertices = divmod(order, network.n)
        schedule = [vertices[rounds == round_] for round_ in np.unique(rounds)]
        campaign, settings = request.question(point)
        arguments = schedule, campaign, replace(settings, simulations=count)
        return run_job(simulate_cascades, network, arguments, engines=point.get("engines"), control=control)

    count = _cascades_needed(run(orders[own[0]], _FEWEST))
    if count > 10 * _FEWEST:  # so few cascades show their variance poorly
        count = _cascades_needed(run(orders[own[0]], count // 5))
    count = min(count, max(_MOST_HELD // len(distinct), _FEWEST))
    sizes = np.array([run(order, count).sizes for order in distinct.values()])
    row_of = {key: row for row, key in enumerate(distinct)}
    rows = [row_of[key] for key in keys]
    margin = max(_margin(sizes, sizes[row]) for row in {rows[at] for at in own})
    return Reach(sizes.mean(axis=1)[rows], margin)


def _margin(sizes: np.ndarray, own: np.ndarray) -> float:
    """The widest half-width of the ratio of a row's mean to that of `own`, by the delta method."""
    if not own.any():
        return 0.0
    deviation = max((row - row.mean() / own.mean() * own).std() for row in sizes)
    return float(Z_95 * deviation / own.mean() / len(own) ** 0.5)


def _cascades_needed(pilot: Cascades) -> int:
    sizes = pilot.sizes
    reached = pilot.counts.sum() / len(pilot.sizes)
    for_precision = (Z_95 * sizes.std() / sizes.mean() / _PRECISION) ** 2 if sizes.any() else np.inf
    least = min(_CHEAP / reached, _ENOUGH_FOR_RARE_OUTBREAKS)
    return int(max(_FEWEST, least, min(for_precision, _AFFORDABLE / reached, _MOST_CASCADES)))
