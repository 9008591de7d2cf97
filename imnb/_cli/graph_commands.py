"""`imnb run` and `imnb info`."""

import argparse
import os
from collections.abc import Mapping
from typing import Any

from imnb._api.grid import Grid, is_sweep
from imnb._api.maximize import checked_for_run, maximize_under
from imnb._cli.output import check_destination, show
from imnb._engines.dispatch import check_engines
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._settings.flags import Parser, add_flags, given_flags, with_labels
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option
from imnb._settings.options import OPTIONS, SWEEPABLE

_ABOUT_RUN = (
    "Find k seeds from which influence spreads furthest, and prove how close to the best they are. "
    f"Commas in {', '.join(SWEEPABLE)} make a sweep. Under mpiexec or srun, all the ranks share the work."
)


def info(words: list[str]) -> int:
    parsed = _parser("info", "Show how a graph is read.", LOAD_OPTIONS).parse_strictly(words)
    print(repr(_graph(parsed, given_flags(parsed, LOAD_OPTIONS))))
    return 0


def run(words: list[str], launched_ranks: Any = None) -> int:
    parser = _parser("run", _ABOUT_RUN, OPTIONS)
    parser.add_argument("--json", action="store_true", help="Print JSON in place of the summary.")
    parser.add_argument(
        "--out", metavar="FILE", help="Also save the result: as a table if FILE ends in .csv, else as JSON."
    )
    parsed = parser.parse_strictly(words)
    given = given_flags(parsed, OPTIONS, SWEEPABLE)
    if launched_ranks is not None:
        if "engines" in given:
            raise ValueError("Under mpiexec or srun the launcher's ranks do the work. Leave out --engines.")
        given["engines"] = launched_ranks
    _check_before_loading(parsed, given)
    graph = _graph(parsed, given)
    options = with_labels(graph, {name: value for name, value in given.items() if name not in LOAD_OPTIONS})
    if is_sweep(options):
        from imnb._api.sweep import sweep_under

        sweep = sweep_under(None, graph, options)
        show(sweep, parsed.json, parsed.out)
        if not sweep.complete:
            raise KeyboardInterrupt
    else:
        show(maximize_under(None, graph, options), parsed.json, parsed.out)
    return 0


def _parser(command: str, description: str, options: Mapping[str, Option]) -> Parser:
    parser = Parser(prog=f"imnb {command}", description=description, usage="%(prog)s GRAPH [options]")
    parser.add_argument(
        "graph", metavar="GRAPH", help="A file, a URL, or a built-in graph such as karate or les_miserables."
    )
    add_flags(parser, options)
    return parser


def _check_before_loading(parsed: argparse.Namespace, given: Mapping[str, Any]) -> None:
    if is_sweep(given):
        Grid(given)
    else:
        checked_for_run(given)
        check_engines(given.get("engines"))
    if parsed.out is not None:
        check_destination(parsed.out, parsed.graph, is_sweep(given))


def _graph(parsed: argparse.Namespace, given: Mapping[str, Any]) -> Graph:
    source = parsed.graph
    if not os.path.isfile(source):
        from imnb import datasets

        if source in datasets.names():
            source = datasets.get(source)
    return load(source, **{name: given[name] for name in LOAD_OPTIONS if name in given})
