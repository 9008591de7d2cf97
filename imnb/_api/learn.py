"""`imnb.learn`."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from imnb_adapters.errors import counted, shown, suggestion
from imnb_adapters.notes import plain_notes

from imnb._api.request import options_named, takes
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._learning import findings
from imnb._learning.learner import Learned, learn_probabilities
from imnb._learning.log import LOG_LAYOUTS, read_log
from imnb._learning.logs.acts import Log
from imnb._learning.logs.tables import Keys
from imnb._learning.logs.window import WINDOWS, checked_window
from imnb._learning.scoring import calibration
from imnb._models.ic import IC
from imnb._models.models import model_named
from imnb._results.fit import Fit
from imnb._runtime.jit import announcing_compilation
from imnb._runtime.progress import watching
from imnb._runtime.ranges import SEEDS, Range
from imnb._settings import checks
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option, by_name
from imnb._settings.settings import checked

_HOLDOUTS = Range(0, 1, open_high=True)


def _checked_columns(name: str, value: Any) -> Keys:
    keys = [key.strip() or None for key in value.split(",")] if isinstance(value, str) else value
    if isinstance(keys, list | tuple) and len(keys) in (2, 3):
        cascade = keys[0] if len(keys) == 3 else None
        vertex = keys[-2]
        time = keys[-1]
        if all(isinstance(key, str | numbers.Integral) for key in (cascade or "", vertex, time)):
            return cascade, vertex, time
    raise ValueError(
        f"{name} must be the cascade, the vertex and the time, by name or by position from 1, as in "
        f'("story", "user", "date"), not {shown(value)}. Leave out the first if the log is one cascade.'
    )


def _checked_layout(name: str, value: Any) -> str:
    if not isinstance(value, str) or value.lower() not in LOG_LAYOUTS:
        raise ValueError(f"There is no {name} {shown(value)}.{suggestion(value, LOG_LAYOUTS, or_all=True)}")
    return value.lower()


def _checked_holdout(name: str, value: Any) -> float:
    return 0.0 if value is False else _HOLDOUTS(name, value)


# fmt: off
LEARN_OPTIONS = options_named(["model"]) | by_name(
    Option("log_columns", "text", None, _checked_columns,
           "The log's cascade, vertex and time columns, by name or by position from 1. Without the first, "
           "the log is one cascade. By default their names and the graph decide."),
    Option("log_layout", "text", None, _checked_layout,
           "The shape of the log: a row for each act, a row for each vertex and a column for each "
           "cascade, or "
           "one cascade a line. By default the content decides.", LOG_LAYOUTS),
    Option("window", "text", None, checked_window,
           'The longest delay that still counts as influence: a number in the unit of the log\'s times, or '
           'for dates a duration such as "3 days".', numbers=WINDOWS),
    Option("holdout", "number", 0.2, _checked_holdout,
           "The share of the cascades that is set aside to score the fit. 0 skips the scoring.",
           numbers=_HOLDOUTS),
    Option("seed", "whole", 0, SEEDS, "The random seed that picks the cascades to set aside."),
    Option("dayfirst", "flag", None, checks.flag,
           "Whether 03/04/2024 is in April, for a log whose dates do not settle that."),
) | options_named(["progress", *LOAD_OPTIONS])
# fmt: on


@takes(LEARN_OPTIONS)
def learn(graph: Any, log: Any, **options: Any) -> Fit:
    """Learn the edges' probabilities from a log of what really spread.

    The fit is scored on cascades set aside, against one constant and the weighted cascade, and then made
    again on the whole log. The graph's own probabilities play no part.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        log: A table or file that says who acted in which cascade, and when.
        {options}

    >>> import imnb
    >>> log = {"story": [*range(500), *range(300)], "user": ["ann"] * 500 + ["bo"] * 300}
    >>> log["date"] = ["2024-05-01"] * 500 + ["2024-05-02"] * 100 + ["2024-08-01"] * 200
    >>> imnb.learn([("ann", "bo")], log, window="1 week").graph.edges()["p"].round(2).tolist()
    [0.2]
    """
    given = checked(options, LEARN_OPTIONS)
    model, holdout, seed = (given.get(n, LEARN_OPTIONS[n].default) for n in ("model", "holdout", "seed"))
    with watching(given.get("progress"), None) as control, announcing_compilation(control.report):
        control.report("reading the graph")
        graph = load(graph, **{name: given[name] for name in LOAD_OPTIONS if name in given})
        control.report("reading the log")
        keys = given.get("log_columns")
        layout = given.get("log_layout")
        read = read_log(graph, log, keys, given.get("window"), given.get("dayfirst"), layout)
        learned = learn_probabilities(
            graph._network, read.cascades, model, holdout, seed, control, read.left_out
        )
    return _fit(graph, read, model, learned)


def _fit(graph: Graph, log: Log, model: str, learned: Learned) -> Fit:
    warnings = findings.warnings(learned)
    origin = f"learned from {log.name} under {model.upper()}"
    is_default = model_named(model) is IC
    reminder = [] if is_default else [f'The weights were {origin}, so they are meant for model="{model}".']
    losses = {name: score.log_loss for name, score in learned.scores.items()}
    groups = [(name, *group) for name, score in learned.scores.items() for group in calibration(score)]
    columns = ["probabilities", "exposures", "predicted", "observed", "low", "high"]
    return Fit(
        graph=graph._with_probabilities(learned.p, origin, [*reminder, *warnings]),
        model=model,
        background=float(learned.background),
        scores=pd.DataFrame({"log_loss": losses}, ["learned", "constant", "wc"], dtype=float),
        calibration=pd.DataFrame(groups, columns=columns).set_index("probabilities"),
        notes=plain_notes(
            [
                *warnings,
                *graph._notes,
                *log.notes,
                *findings.observations(learned, graph.m, log.dated),
                findings.CAVEAT,
            ]
        ),
        _log_name=log.name,
        _facts=_facts(log, learned),
    )


def _facts(log: Log, learned: Learned) -> list[str]:
    cascades = log.cascades
    (low, middle, high) = np.quantile(learned.p, [0.05, 0.5, 0.95])
    facts = [
        f"Of {counted(len(cascades.vertices), 'act')} in {counted(len(cascades.sizes), 'cascade')}, "
        f"{learned.survey.followers:,} came after a neighbour's.",
        f"The median probability is {middle:.2g}, and nine in ten lie between {low:.2g} and {high:.2g}. The "
        f"background is {round(learned.background, 6):.2g}.",
    ]
    if (aside := learned.aside) is not None:
        units = counted(len(aside.units), *(["cascade"] if aside.by_cascade else ["vertex", "vertices"]))
        facts.insert(0, f"Scored on {units} set aside, and then fitted on the whole log.")
    return facts
