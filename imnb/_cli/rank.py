"""`imnb rank`."""

from typing import Any

from imnb._api.ranking import RANKING_OPTIONS, ranking
from imnb._cli.graph_commands import graph_parser, named_graph, with_launched_ranks
from imnb._cli.output import check_destination
from imnb._results.spreadsheet import write_csv
from imnb._results.table import Table
from imnb._settings.checks import whole
from imnb._settings.flags import given_flags, with_labels
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.settings import checked

_ABOUT = "Show how far each vertex reaches as the only seed."


def run(words: list[str], launched_ranks: Any = None) -> int:
    parser = graph_parser("rank", _ABOUT, RANKING_OPTIONS)
    parser.add_argument("--top", type=int, default=20, help="How many rows to print. Default: 20.")
    parser.add_argument("--out", metavar="FILE.csv", help="Also save every vertex's row.")
    parsed = parser.parse_strictly(words)
    top = whole(1)("top", parsed.top)
    given = with_launched_ranks(given_flags(parsed, RANKING_OPTIONS), launched_ranks)
    checked(given, RANKING_OPTIONS)
    if parsed.out is not None:
        if not parsed.out.lower().endswith(".csv"):
            raise ValueError(f"--out {parsed.out} would hold a table. Give a name that ends in .csv.")
        check_destination(parsed.out, parsed.graph, False)
    graph = named_graph(parsed.graph, **{name: given.pop(name) for name in LOAD_OPTIONS if name in given})
    frame = ranking(graph, **with_labels(graph, given))
    try:
        if parsed.out is not None:
            write_csv(frame, parsed.out)
    finally:
        title = f"The {min(top, len(frame)):,} of {len(frame):,} vertices that reach furthest alone"
        print(Table(title, frame[:top].reset_index(), frame.attrs["notes"]).as_text())
    return 0
