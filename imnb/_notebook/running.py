"""One run, as both the magic and the panel make it."""

from typing import Any

from imnb._api.grid import Grid, is_sweep
from imnb._api.maximize import checked_for_run, maximize_under
from imnb._api.sweep import sweep_under
from imnb._notebook.sources import Source
from imnb._results.result import Result
from imnb._results.sweep import Sweep
from imnb._runtime.control import Control
from imnb._settings.flags import with_labels
from imnb._settings.load_options import LOAD_OPTIONS


def find_result(source: Source, options: dict[str, Any], control: Control) -> Result:
    checked_for_run(options)
    return maximize_under(control, *_loaded(source, options, control))


def find_answer(source: Source, options: dict[str, Any], control: Control) -> Result | Sweep:
    if not is_sweep(options):
        return find_result(source, options, control)
    Grid(options)
    return sweep_under(control, *_loaded(source, options, control))


def _loaded(source: Source, options: dict[str, Any], control: Control) -> tuple[Any, dict[str, Any]]:
    """The graph and the remaining options. Callers check the options first, as reading can take long."""
    control.report("reading the graph")
    graph = source.load({n: v for n, v in options.items() if n in LOAD_OPTIONS and v is not None})
    control.check()
    return graph, with_labels(graph, {n: v for n, v in options.items() if n not in LOAD_OPTIONS})
