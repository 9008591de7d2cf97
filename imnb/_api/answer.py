"""One run or sweep, as the magics, the panel and the shell make it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from imnb._api.grid import Grid, is_sweep
from imnb._api.maximize import checked_for_run, maximize_under
from imnb._api.sweep import sweep_under
from imnb._engines.dispatch import check_engines
from imnb._graph.graph import Graph
from imnb._results.result import Result
from imnb._results.sweep import Sweep
from imnb._runtime.control import Control
from imnb._runtime.errors import Cancelled
from imnb._runtime.interrupts import interruptible
from imnb._settings import checks
from imnb._settings.flags import with_labels
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option, by_name
from imnb._settings.options import OPTIONS

# What a magic or a command line can set, since either makes a sweep out of a list.
COMMAND_OPTIONS = OPTIONS | by_name(
    Option("reuse", "flag", True, checks.flag, "In a sweep, let a point inherit an earlier one's samples.")
)


class Answer(NamedTuple):
    """If the run was `stopped`, `found` is its best answer so far, or None if there was none yet."""

    found: Result | Sweep | None
    stopped: bool


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse what can be refused without the graph, which can take long to read."""
    if is_sweep(options):
        checks.flag("reuse", options.get("reuse", True))
        Grid({name: value for name, value in options.items() if name != "reuse"})
    elif "reuse" in options:
        raise ValueError("reuse has an effect only in a sweep. Leave it out, or give an option a list.")
    else:
        checked_for_run(options)
        check_engines(options.get("engines"))


@interruptible
def find_answer(load: Callable[..., Graph], options: Mapping[str, Any], control: Control) -> Answer:
    """`load` takes the keywords of `imnb.load` and gives the graph."""
    check_options(options)
    try:
        control.report("reading the graph")
        if is_sweep(options):
            sweep = sweep_under(control, load, options)
            return Answer(sweep, not sweep.complete)
        graph = load(**{n: v for n, v in options.items() if n in LOAD_OPTIONS and v is not None})
        control.check()
        remaining = with_labels(graph, {n: v for n, v in options.items() if n not in LOAD_OPTIONS})
        return Answer(maximize_under(control, graph, remaining), False)
    except (KeyboardInterrupt, Cancelled) as stop:
        return Answer(getattr(stop, "result", None), True)
