from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from imnb._api.request import Request, options_named, takes
from imnb._api.terms import TERMS, label_list, named
from imnb._jobs.evaluate import judge_seeds
from imnb._results.result import Result
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.options import PLACEMENT, PRECISION
from imnb._settings.settings import checked

JUDGING_OPTIONS = options_named(
    ["model", "failure", *TERMS, "seed", "device", *PLACEMENT, *LOAD_OPTIONS], PRECISION
)


@takes(JUDGING_OPTIONS)
def evaluate(graph: Any, seeds: Any, **options: Any) -> Result:
    """Measure seeds of your own, and prove how close they are to the best choice of as many.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        seeds: Labels; or a schedule, which is a list of lists of labels, one a round; or a `Result`, whose
            model and terms then are the defaults.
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
    given = _terms_of_results(candidates, given) | given
    precision = given.pop("precision", PRECISION.default)
    request = Request(graph, given)
    placed = []
    for at, seeds in enumerate(candidates):
        try:
            placed.append(_placed(request, seeds))
        except ValueError as error:
            raise ValueError(f"In {names[at]!r}: {error}" if names else str(error)) from None
    if len({rounds for _, _, rounds in placed}) > 1:
        raise ValueError(
            "These schedules differ in their number of rounds. Compare them one length at a time."
        )
    questions = [request.question(given | {"k": k, "rounds": rounds}) for _, k, rounds in placed]
    outcomes = request.run(judge_seeds, questions, [order for order, _, _ in placed], precision)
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


def _terms_of_results(candidates: Sequence[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The model and the audience that the results agree on, and the `include` and `exclude` that all obey."""
    results, terms = [seeds for seeds in candidates if isinstance(seeds, Result)], {}
    for name in ("model", *TERMS):
        values = [result.settings.get(name) for result in results]
        if name in given or not values:
            continue
        agreed = all(value == values[0] for value in values)
        if name in ("model", "audience") and not agreed:
            raise ValueError(
                f"These results differ in their {name}. Pass {name}= to say which to judge them by."
            )
        if (
            agreed
            and values[0] is not None
            and (name in ("model", "audience") or len(results) == len(candidates))
        ):
            terms[name] = values[0]
    return terms


def schedule_of(request: Request, seeds: Any) -> list[np.ndarray]:
    """Vertex numbers by round."""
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
        distinct, counts = np.unique(vertices, return_counts=True)
        if len(repeated := distinct[counts > 1]):
            raise ValueError(
                f"seeds names {named(request.graph, repeated)} more than once. Keep one of each."
            )
    return schedule


def _placed(request: Request, seeds: Any) -> tuple[np.ndarray, int, int]:
    """The seeds as elements, the most in one round, and the number of rounds."""
    graph, schedule = request.graph, schedule_of(request, seeds)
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
