from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from imnb._api.request import Request, options_named, takes
from imnb._campaign.campaign import Campaign
from imnb._graph.entries import label_list
from imnb._graph.per_vertex import named
from imnb._graph.seed_files import is_saved_result, seeds_by_round, seeds_file
from imnb._jobs.evaluate import judge_seeds
from imnb._results.result import Result
from imnb._settings.campaign_options import MEASURE
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.options import PLACEMENT, PRECISION
from imnb._settings.settings import checked, require_partners

_LIMITS = ("include", "exclude", "budget", "per_group")
_COLUMNS = ("costs", "groups", "fair")
JUDGING_OPTIONS = options_named(
    [*MEASURE, "failure", *_LIMITS, *_COLUMNS, "seed", "device", *PLACEMENT, *LOAD_OPTIONS], PRECISION
)


@takes(JUDGING_OPTIONS)
def evaluate(graph: Any, seeds: Any, **options: Any) -> Result:
    """Measure seeds of your own, and prove how close they are to the best choice of as many.

    Under `budget` or `per_group`, the proof is against the best choice within those. Under `fair`, it is of
    the least-reached group's share.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        seeds: Labels; or a schedule, which is a list of lists of labels, one a round; or a `Result`, whose
            model and terms then are the defaults; or a file of labels, such as `Result.to_csv` writes.
        {options}

    >>> import imnb
    >>> result = imnb.evaluate([("a", "c", 0.3), ("b", "c", 0.5)], ["a", "b"], model="lt")
    >>> round(result.spread, 1)
    2.8
    """
    return judge(graph, [seeds], options)[0]


def judge(
    graph: Any, candidates: Sequence[Any], options: Mapping[str, Any], names: Sequence[str] = ()
) -> list[Result]:
    """`evaluate` for several seed lists, on common samples."""
    given = checked(options, JUDGING_OPTIONS)
    given = terms_of_results(candidates, given) | given
    require_partners(given)
    precision = given.pop("precision", PRECISION.default)
    request = Request(graph, given)
    is_limited = "budget" in given or "per_group" in given
    orders = []
    questions = []
    for at, seeds in enumerate(candidates):
        try:
            order, k, rounds = _placed(request, seeds)
            cap = _cap_of_results(candidates) if is_limited else k
            questions.append(request.question(given | {"k": cap, "rounds": rounds}))
            orders.append(_within_limits(request, questions[-1].campaign, order))
        except ValueError as error:
            raise ValueError(f"In {names[at]!r}: {error}" if names else str(error)) from None
    if len({question.campaign.rounds for question in questions}) > 1:
        raise ValueError(
            "These schedules differ in their number of rounds. Compare them one length at a time."
        )
    outcomes = request.run(judge_seeds, questions, orders, precision)
    results = [request.result(*answered) for answered in zip(questions, outcomes, strict=True)]
    for result in results:
        kept = ("k", "rounds", *JUDGING_OPTIONS)
        result.settings = {n: v for n, v in result.settings.items() if n in kept} | {"precision": precision}
        low, high = result.spread_interval
        if (high - low) / 2 > 1.05 * precision * result.spread:
            result.notes.append(
                "These seeds reach so little that the interval is wider than precision asks: a narrower one "
                "would take very long."
            )
    return results


def terms_of_results(candidates: Sequence[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """What the results mean by a spread, which they must agree on, and the limits that all share."""
    results = [seeds for seeds in candidates if isinstance(seeds, Result)]
    terms = {}
    for name in (*MEASURE, *_LIMITS, *_COLUMNS) if results else ():
        first, *others = (result.settings.get(name) for result in results)
        agreed = all(other == first for other in others)
        if name in MEASURE and not agreed and name not in given:
            raise ValueError(
                f"These results differ in their {name}. Pass {name}= to say which to judge them by."
            )
        if agreed and first is not None and (name not in _LIMITS or len(results) == len(candidates)):
            terms[name] = first
    for name, partner in (("budget", "costs"), ("per_group", "groups")):
        if partner in given or partner not in terms:
            terms.pop(name, None)
    return terms


def _cap_of_results(candidates: Sequence[Any]) -> int | None:
    """A k that they all have beside a budget or quotas. A plain run's k is its size, and caps nothing."""
    settings = (seeds.settings if isinstance(seeds, Result) else {} for seeds in candidates)
    caps = {each.get("k") if each.keys() & {"budget", "per_group"} else None for each in settings}
    return caps.pop() if len(caps) == 1 else None


def schedule_of(request: Request, seeds: Any) -> list[np.ndarray]:
    """Vertex numbers by round."""
    if (file := seeds_file(request.graph, seeds)) is not None:
        seeds = (
            Result.load(file)
            if is_saved_result(file)
            else seeds_by_round(request.graph, file, request.terms.notes)
        )
    labels = seeds.schedule if isinstance(seeds, Result) else label_list(seeds, "seeds")
    # Tuples can be labels, so only lists, sets and arrays make rounds.
    nested = bool(labels) and all(isinstance(item, list | set | np.ndarray) for item in labels)
    schedule = [
        request.graph._numbers(label_list(item, "seeds"), "seeds")
        for item in (labels if nested else [labels])
    ]
    if not any(len(vertices) for vertices in schedule):
        raise ValueError("seeds is empty. Name at least one vertex.")
    for vertices in schedule:
        request.terms.require_values(vertices, "seeds")
        distinct, counts = np.unique(vertices, return_counts=True)
        if len(repeated := distinct[counts > 1]):
            raise ValueError(
                f"seeds names {named(request.graph, repeated)} more than once. Keep one of each."
            )
    return schedule


def _placed(request: Request, seeds: Any) -> tuple[np.ndarray, int, int]:
    """The seeds as elements, the most in one round, and the number of rounds."""
    graph = request.graph
    schedule = schedule_of(request, seeds)
    for vertices in schedule:
        if len(barred := np.intersect1d(vertices, request.terms.exclude)):
            raise ValueError(
                f"seeds holds {named(graph, barred)}, which exclude bars. Take it out of one of them."
            )
        if len(missing := np.setdiff1d(request.terms.include, vertices)):
            raise ValueError(
                f"seeds lacks {named(graph, missing)}, which include names. Add it to the seeds."
            )
    order = np.concatenate([vertices + round_ * graph.n for round_, vertices in enumerate(schedule)])
    return order, max(map(len, schedule)), len(schedule)


def _within_limits(request: Request, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    terms = request.terms
    (rounds, vertices) = divmod(order, campaign.n)
    for limit in campaign.limits:
        if limit.costs is not None and (cost := limit.costs[vertices].sum()) > limit.capacity[0]:
            raise ValueError(
                f"seeds cost {cost:,.12g}, but budget is {terms.settings['budget']:,.12g}. "
                "Raise it, or drop some."
            )
        if limit.groups is not None and terms.groups is not None:
            counts = np.zeros((campaign.rounds, len(limit.capacity)), int)
            np.add.at(counts, (rounds, limit.groups[vertices]), 1)
            for group in np.flatnonzero(counts.max(axis=0) > limit.capacity):
                raise ValueError(
                    f"seeds holds {counts[:, group].max():,} from the group {terms.groups.names[group]!r}, "
                    f"but per_group allows it {limit.capacity[group]:,.0f}. Raise that quota, or drop some."
                )
    return order
