"""Questions about a finished result that take its graph and a little more work, done in this process."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from imnb._campaign.terms import Terms
from imnb._engines.dispatch import run_job
from imnb._graph.graph import Graph
from imnb._graph.per_vertex import vertex_categories
from imnb._jobs.evaluate import judge_beside_rule, judge_by_group
from imnb._jobs.explain import NOBODY, explain_seeds
from imnb._jobs.questions import Question
from imnb._results.result_data import ResultData
from imnb._runtime.control import Control
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS, MEASURE
from imnb._settings.options import Settings

NO_GROUP = "(no group)"
_LIFT_PRECISION = 0.02
_LEAST_WORK = 2**20  # members of samples: some milliseconds
_EDGES_PER_MEMBER = 8  # a cascade looks at about this many in the time that a sample's member takes


def by_group(result: ResultData, groups: Any, source: Any, *, of_plain: bool = False) -> pd.DataFrame:
    """`of_plain` is for the seeds that a fair run found for the total alone."""
    graph = result._own_graph(source)
    if groups is None and (groups := result.settings.get("fair", result.settings.get("groups"))) is None:
        example = next(iter(graph._attributes), None)
        raise ValueError(
            "This run had no groups. Pass a mapping from label to group, or a vertex attribute's name"
            + (f", as in by_group({example!r})." if example else ".")
        )
    codes, names = vertex_categories(graph, groups, "groups", [])
    if (codes < 0).any():
        codes = np.where(codes < 0, len(names), codes)
        names = [*names, NO_GROUP]
    question = question_of(result, graph, MEASURE)
    order = np.array(result.details["plain"]["order"]) if of_plain else _order(result, graph)
    # A fair run's own cascades are run again, so that the table agrees with `least_share`.
    work = result.details.get("cascade_work", _EDGES_PER_MEMBER * _work(result))
    reach = _run(judge_by_group, graph, question, order, codes, work)
    name = groups.removeprefix("column:") if isinstance(groups, str) else getattr(groups, "name", None)
    index = pd.Index(names, name=name if isinstance(name, str) else "group", tupleize_cols=False)
    frame = pd.DataFrame(reach._asdict(), index)
    frame.insert(1, "seeds", np.bincount(codes[order % graph.n], minlength=len(names)))
    return frame if isinstance(result.settings.get("audience"), dict) else frame.astype({"size": int})


def beside_plain(result: ResultData, groups: Any, source: Any) -> pd.DataFrame | None:
    """`by_group` for the plain answer that a fair run compared itself with."""
    return by_group(result, groups, source, of_plain=True) if "plain" in result.details else None


def explain(result: ResultData, source: Any) -> pd.DataFrame:
    graph = result._own_graph(source)
    order = _order(result, graph)
    found = _run(explain_seeds, graph, question_of(result, graph), order, _work(result))
    labels = graph._labels_of(found.substitutes % graph.n)
    substitutes = [
        None if element == NOBODY else label for element, label in zip(found.substitutes, labels, strict=True)
    ]
    frame = result.to_frame().filter(["seed", "round"])
    return frame.assign(
        alone=found.alone,
        loss=found.loss,
        substitute=pd.Series(substitutes, frame.index, dtype=object),
        loss_with_substitute=found.loss_with_substitute,
    )


def beside_the_best_connected(result: ResultData, graph: Graph) -> tuple[int, float, list[float]]:
    """How many seeds `degree` takes, their spread, and the result's lift with its interval.

    In place of a target it gets as many seeds as the result has, or as much money.
    """
    campaign, settings = question_of(result, graph)
    if "target" in result.settings:
        campaign = campaign.spending(len(result.seeds) if result.cost is None else result.cost)
    question = Question(replace(campaign, fair=None), replace(settings, algorithm="degree"))
    rival = _run(judge_beside_rule, graph, question, _order(result, graph), _LIFT_PRECISION)
    return len(rival.order), rival.fields["spread"], rival.fields["details"]["lift"]


def question_of(result: ResultData, graph: Graph, names: Collection[str] = CAMPAIGN_OPTIONS) -> Question:
    """The result's own, as far as these keywords state it, and without its target."""
    given = {name: result.settings[name] for name in (*names, "rounds") if name in result.settings}
    campaign = replace(Terms(graph, given, any_seeds="exclude" in names).campaign(given), target=None)
    return Question(campaign, Settings(seed=result.settings.get("seed", 0)))


def _order(result: ResultData, graph: Graph) -> np.ndarray:
    return graph._numbers(result.seeds, "the result's seeds") + graph.n * np.array(result._rounds)


def _work(result: ResultData) -> int:
    """Somewhat less than the run spent on samples, so that a follow-up takes no longer."""
    return max(int(0.6 * result.details.get("work", result.details["members"])), _LEAST_WORK)


def _run(job: Callable[..., Any], graph: Graph, *arguments: Any) -> Any:
    return run_job(job, graph._network, arguments, engines=None, control=Control())
