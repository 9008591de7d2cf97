from __future__ import annotations

import dataclasses
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from imnb_adapters.notes import plain_notes

from imnb._api.request import Request, options_named, takes
from imnb._jobs.ranking import LEADERS, USUAL_PRECISION, Ranked, rank_vertices
from imnb._runtime.ranges import Range
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.options import PLACEMENT, PRECISION
from imnb._settings.settings import checked

if TYPE_CHECKING:
    import pandas as pd

RANKING_OPTIONS = options_named(
    ["model", "steps", "audience", "seed", *PLACEMENT, *LOAD_OPTIONS],
    dataclasses.replace(
        PRECISION,
        default=USUAL_PRECISION,
        check=Range(0.001, 1, open_high=True),  # no cap on the work ends a run for a finer one
        help=f"The half-width of the 95% intervals of the top {LEADERS}, as a share of their spreads.",
    ),
)


@takes(RANKING_OPTIONS)
def ranking(graph: Any, **options: Any) -> pd.DataFrame:
    """How far each vertex reaches as the only seed.

    The best few together are seldom the best seeds, as they reach the same people: `maximize` finds those.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        {options}

    Returns:
        A row for each label, by falling `spread`, with that spread's 95% interval from `low` to `high`.
        `attrs["notes"]` says what was assumed, dropped or rescaled.

    >>> import imnb
    >>> imnb.ranking([("a", "b", 1.0), ("b", "c", 0.5)])["spread"].round(1).to_dict()
    {'a': 2.5, 'b': 1.5, 'c': 1.0}
    """
    import pandas as pd

    given = checked(options, RANKING_OPTIONS)
    precision = given.pop("precision", USUAL_PRECISION)
    request = Request(graph, given)
    ranked: Ranked = request.run(rank_vertices, request.question(given | {"k": 1}), precision)
    order = np.argsort(-ranked.spreads[:, 0], kind="stable")
    labels = pd.Series(request.graph._labels_of(order), dtype=object).infer_objects()
    frame = pd.DataFrame(ranked.spreads[order], pd.Index(labels, name="label"), ["spread", "low", "high"])
    frame.attrs["notes"] = plain_notes([*request.graph.notes, *request.terms.notes, *ranked.notes])
    if not ranked.is_precise:
        warnings.warn(
            f"Some of the top {LEADERS} reach so little that their intervals are wider than precision asks: "
            "narrower ones would take very long.",
            stacklevel=3,
        )
    return frame
