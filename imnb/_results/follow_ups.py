"""Questions about a finished result that take its graph and a little more work, done in this process."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from imnb._campaign.terms import Terms
from imnb._engines.dispatch import run_job
from imnb._graph.graph import Graph
from imnb._graph.network import Network
from imnb._graph.per_vertex import vertex_categories
from imnb._jobs.evaluate import judge_beside_rule, judge_by_group
from imnb._jobs.explain import NOBODY, Explanation, explain_seeds
from imnb._jobs.questions import Question
from imnb._results.result_data import ResultData
from imnb._runtime.control import Control
from imnb._runtime.progress import waiting
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS, MEASURE
from imnb._settings.options import Settings

NO_GROUP = "(no group)"
_LIFT_PRECISION = 0.02
_LEAST_WORK = 2**20  # members of samples: some milliseconds
_EDGES_PER_MEMBER = 8  # a cascade looks at about this many in the time that a sample's member takes


class Rival(NamedTuple):
    """The best connected, and by how much the result's spread exceeds theirs on the same samples."""

    order: np.ndarray
    lift: float
    low: float
    high: float


def by_group(result: ResultData, groups: Any, source: Any, order: np.ndarray | None = None) -> pd.DataFrame:
    """`order` holds other seeds to measure in place of the result's."""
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
    order = _order(result, graph) if order is None else order
    question = question_of(result, graph, MEASURE)
    reach = _run(judge_by_group, graph._network, question, order, codes, _cascade_work(result))
    name = groups.removeprefix("column:") if isinstance(groups, str) else getattr(groups, "name", None)
    index = pd.Index(names, name=name if isinstance(name, str) else "group", tupleize_cols=False)
    frame = pd.DataFrame(reach._asdict(), index)
    frame.insert(1, "seeds", np.bincount(codes[order % graph.n], minlength=len(names)))
    return frame if isinstance(result.settings.get("audience"), dict) else frame.astype({"size": int})


def beside_plain(result: ResultData, groups: Any, source: Any) -> pd.DataFrame | None:
    """`by_group` for the plain answer that a fair run compared itself with."""
    if "plain" not in result.details:
        return None
    return by_group(result, groups, source, np.array(result.details["plain"]["order"]))


def spread_at_half_the_chances(result: ResultData, graph: Graph) -> float:
    network = graph._network
    weaker = Network(network.offsets, network.sources, network.probabilities / 2)
    question = question_of(result, graph, MEASURE)
    everyone = np.zeros(graph.n, np.int64)
    reach = _run(judge_by_group, weaker, question, _order(result, graph), everyone, _work(result))
    return float(reach.reached[0])


def explain(result: ResultData, source: Any) -> pd.DataFrame:
    graph = result._own_graph(source)
    found = explanation(result, graph)
    frame = result._seed_frame().filter(["seed", "round"])
    return frame.assign(
        alone=found.alone,
        loss=found.loss,
        substitute=substitutes_of(result, graph, found),
        loss_with_substitute=found.loss_with_substitute,
    )


def explanation(result: ResultData, graph: Graph) -> Explanation:
    question = question_of(result, graph)
    return _run(explain_seeds, graph._network, question, _order(result, graph), _work(result))


def substitutes_of(result: ResultData, graph: Graph, found: Explanation) -> pd.Series:
    labels = graph._labels_of(found.substitutes % graph.n)
    substitutes = [
        None if element == NOBODY else label for element, label in zip(found.substitutes, labels, strict=True)
    ]
    return pd.Series(substitutes, result._picks(), dtype=object, name="substitute")


def best_connected(result: ResultData, graph: Graph) -> Rival:
    """What `degree` takes. In place of a target it gets as many seeds as the result has, or as much money."""
    campaign, settings = question_of(result, graph)
    if "target" in result.settings:
        campaign = campaign.spending(len(result.seeds) if result.cost is None else result.cost)
    question = Question(replace(campaign, fair=None), replace(settings, algorithm="degree"))
    rival = _run(judge_beside_rule, graph._network, question, _order(result, graph), _LIFT_PRECISION)
    return Rival(rival.order, *rival.fields["details"]["lift"])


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


def _cascade_work(result: ResultData) -> float:
    """A fair run's own cascades are run again, so that its table agrees with `least_share`."""
    return result.details.get("cascade_work", _EDGES_PER_MEMBER * _work(result))


@waiting("measuring the seeds")
def _run(job: Callable[..., Any], network: Network, *arguments: Any) -> Any:
    return run_job(job, network, arguments, engines=None, control=Control())
