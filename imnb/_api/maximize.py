from collections.abc import Mapping
from typing import Any

from imnb._api.request import Request, takes
from imnb._jobs.maximize import find_seeds
from imnb._results.result import Result
from imnb._runtime.control import Control
from imnb._settings.options import OPTIONS, SWEEPABLE
from imnb._settings.settings import checked, refuse_conflicts


@takes(OPTIONS)
def maximize(graph: Any, k: int, **options: Any) -> Result:
    """Find k seeds from which influence spreads furthest, and prove how close to the best they are.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        k: How many seeds to choose (in each round).
        {options}

    Raises:
        ValueError: Bad input, or a keyword that the chosen algorithm cannot honour.
        EngineError: An engine could not be started, failed or was lost.
        MemoryError: The samples would not fit `max_memory`.

    >>> import imnb
    >>> result = imnb.maximize(imnb.datasets.karate(), k=2)
    >>> sorted(result.seeds), result.certified > 0.7
    ([0, 33], True)
    """
    return maximize_under(None, graph, {"k": k, **options})


def maximize_under(control: Control | None, graph: Any, options: Mapping[str, Any]) -> Result:
    """`maximize` for a front end, which may bring its own control so as to watch and cancel the run."""
    given = checked_for_run(options)
    request = Request(graph, given)
    question = request.question(given)
    [outcome] = request.run(find_seeds, [question], None, control=control)
    return request.result(question, outcome)


def checked_for_run(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in SWEEPABLE:
        if isinstance(options.get(name), list | range):
            raise ValueError(f"{name} takes one value here. To try several, use imnb.sweep.")
    given = checked(options, OPTIONS)
    if "k" not in given:
        raise ValueError("k is missing. Say how many seeds to choose, such as k = 10.")
    refuse_conflicts(given)
    return given
