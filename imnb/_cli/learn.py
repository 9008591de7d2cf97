"""`imnb learn`."""

import os

from imnb._api.learn import LEARN_OPTIONS, learn
from imnb._cli.graph_commands import graph_parser, named_graph
from imnb._cli.output import check_destination
from imnb._settings.flags import given_flags
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.settings import checked

_ABOUT = "Learn the edges' probabilities from a log of what really spread, and score them."


def run(words: list[str]) -> int:
    parser = graph_parser("learn", _ABOUT, LEARN_OPTIONS)
    parser.usage = "%(prog)s GRAPH LOG [--out graph.imnb] [options]"
    parser.add_argument("log", metavar="LOG", help="A file that says who acted in which cascade, and when.")
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="Save the graph with its new probabilities, by custom as *.imnb.",
    )
    parsed = parser.parse_strictly(words)
    given = checked(given_flags(parsed, LEARN_OPTIONS), LEARN_OPTIONS)
    if (out := parsed.out) is not None:
        check_destination(out, parsed.graph, False)
        if out.lower().endswith((".csv", ".tsv", ".txt", ".json", ".html")):
            raise ValueError(f"--out {out} would hold a binary graph file. Give a name such as graph.imnb.")
        if os.path.exists(out) and os.path.exists(parsed.log) and os.path.samefile(out, parsed.log):
            raise ValueError(f"--out {out} is the log itself. Choose another name.")
    graph = named_graph(parsed.graph, **{name: given.pop(name) for name in LOAD_OPTIONS if name in given})
    fit = learn(graph, parsed.log, **given)
    try:
        if out is not None:
            fit.graph.save(out)
    finally:
        print(repr(fit))
    if out is None:
        print("Nothing was saved. Add --out graph.imnb to keep the probabilities for `imnb run`.")
    return 0
