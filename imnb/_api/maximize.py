import contextlib
from collections.abc import Mapping
from typing import Any

from imnb._api.request import Request, takes
from imnb._engines.dispatch import run_job
from imnb._jobs.accounts import Spent, spent_before
from imnb._jobs.interrupted import conclude_interrupted
from imnb._jobs.maximize import find_seeds
from imnb._jobs.questions import Question
from imnb._proof.history import Checkpoint
from imnb._results.result import Result
from imnb._runtime.control import Control
from imnb._runtime.errors import Cancelled
from imnb._runtime.progress import watching
from imnb._settings.options import OPTIONS, SWEEPABLE
from imnb._settings.settings import checked, refuse_conflicts, require_size


@takes(OPTIONS)
def maximize(graph: Any, k: int | None = None, **options: Any) -> Result:
    """Find k seeds from which influence spreads furthest, and prove how close to the best they are.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        k: How many seeds to choose (in each round). It may be left out beside `budget`, `target` or
            `per_group`, and is then a further cap.
        {options}

    Raises:
        ValueError: Bad input, or a keyword that the chosen algorithm cannot honour.
        EngineError: An engine could not be started, failed or was lost.
        MemoryError: The samples would not fit `max_memory`.
        KeyboardInterrupt: Its attribute `result` is the best answer so far, certified, or None.

    >>> import imnb
    >>> result = imnb.maximize(imnb.datasets.karate(), k=2)
    >>> sorted(result.seeds), result.certified > 0.9
    ([0, 33], True)
    """
    return maximize_under(None, graph, {"k": k, **options})


def maximize_under(control: Control | None, graph: Any, options: Mapping[str, Any]) -> Result:
    """`maximize` for a front end, which may bring its own control so as to watch and cancel the run."""
    return choose_seeds(control, graph, checked_for_run(options))


def choose_seeds(control: Control | None, graph: Any, given: Mapping[str, Any]) -> Result:
    request = Request(graph, given)
    question = request.question(given)
    with watching(given.get("progress"), control) as control:
        try:
            outcome = request.run(find_seeds, question, control=control)
        except (KeyboardInterrupt, Cancelled) as stop:
            vars(stop)["result"] = None
            with contextlib.suppress(KeyboardInterrupt, MemoryError):  # a second interrupt gives up on it
                vars(stop)["result"] = _best_so_far(request, question, control, spent_before(stop))
            raise
    return request.result(question, outcome)


def _best_so_far(
    request: Request, question: Question, control: Control, spent: tuple[Spent, ...]
) -> Result | None:
    if not (checkpoints := [item for item in control.delivered if isinstance(item, Checkpoint)]):
        return None
    network = request.graph._network
    arguments = (question, checkpoints, spent)
    outcome = run_job(conclude_interrupted, network, arguments, engines=None, control=Control())
    return request.result(question, outcome)


def checked_for_run(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in SWEEPABLE:
        if isinstance(options.get(name), list | range):
            raise ValueError(f"{name} takes one value here. To try several, use imnb.sweep.")
    given = checked(options, OPTIONS)
    require_size(given)
    refuse_conflicts(given)
    return given
