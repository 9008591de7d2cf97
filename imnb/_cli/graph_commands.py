"""`imnb run` and `imnb info`."""

import functools
import os
from collections.abc import Mapping
from typing import Any

from imnb._api.answer import COMMAND_OPTIONS, check_options, find_answer
from imnb._api.grid import is_sweep
from imnb._cli.output import check_destination, show
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._runtime.progress import watching
from imnb._settings.flags import Parser, add_flags, given_flags
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option
from imnb._settings.options import SWEEPABLE

_ABOUT_RUN = (
    "Find k seeds from which influence spreads furthest, and prove how close to the best they are. "
    f"Commas in {', '.join(SWEEPABLE)} make a sweep. Under mpiexec or srun, all the ranks share the work."
)


def info(words: list[str]) -> int:
    parsed = graph_parser("info", "Show how a graph is read.", LOAD_OPTIONS).parse_strictly(words)
    print(repr(named_graph(parsed.graph, **given_flags(parsed, LOAD_OPTIONS))))
    return 0


def run(words: list[str], launched_ranks: Any = None) -> int:
    parser = graph_parser("run", _ABOUT_RUN, COMMAND_OPTIONS)
    parser.add_argument("--json", action="store_true", help="Print JSON in place of the summary.")
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="Also save the result: as a table if FILE ends in .csv, as a report if in .html, else as JSON.",
    )
    parsed = parser.parse_strictly(words)
    given = with_launched_ranks(given_flags(parsed, COMMAND_OPTIONS, SWEEPABLE), launched_ranks)
    check_options(given)
    if parsed.out is not None:
        check_destination(parsed.out, parsed.graph, is_sweep(given))
    with watching(given.get("progress"), None) as control:
        answer, stopped = find_answer(functools.partial(named_graph, parsed.graph), given, control)
    if answer is not None:
        show(answer, parsed.json, parsed.out)
    if stopped:
        raise KeyboardInterrupt  # the exit status tells a script that this is not the whole run
    return 0


def with_launched_ranks(given: dict[str, Any], launched_ranks: Any) -> dict[str, Any]:
    if launched_ranks is None:
        return given
    if "engines" in given:
        raise ValueError("Under mpiexec or srun the launcher's ranks do the work. Leave out --engines.")
    return given | {"engines": launched_ranks}


def graph_parser(command: str, description: str, options: Mapping[str, Option]) -> Parser:
    parser = Parser(prog=f"imnb {command}", description=description, usage="%(prog)s GRAPH [options]")
    parser.add_argument(
        "graph", metavar="GRAPH", help="A file, a URL, or a built-in graph such as karate or les_miserables."
    )
    add_flags(parser, options)
    return parser


def named_graph(source: str, **options: Any) -> Graph:
    from imnb import datasets

    is_built_in = not os.path.isfile(source) and source in datasets.names()
    return load(datasets.get(source) if is_built_in else source, **options)
