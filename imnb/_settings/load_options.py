"""The keywords of `load`, which every function that takes a graph takes too."""

from imnb_adapters.request import LAYOUTS

from imnb._graph.schemes import PROBABILITIES
from imnb._runtime.ranges import SEEDS
from imnb._settings.checks import checked_later
from imnb._settings.option import Option, by_name

# fmt: off
LOAD_OPTIONS = by_name(
    Option("directed", "flag", None, checked_later,
           "False makes every edge work both ways. By default the source decides, else edges are directed."),
    Option("weights", "text", None, checked_later,
           'Edge probabilities: "wc", a number, "uniform:LO,HI", "normal:MEAN,SD", "trivalency", '
           '"column:NAME" or "share:NAME". By default the source\'s own, else "wc".',
           numbers=PROBABILITIES),
    Option("columns", "labels", None, checked_later,
           "The two columns that hold an edge's ends, by name or by position from 1."),
    Option("layout", "text", None, checked_later,
           "The shape of a table: one edge a row, a matrix, a two-mode matrix, or each vertex and its "
           "neighbours. By default the content decides.", LAYOUTS),
    Option("where", "text", None, checked_later,
           "The column that says which rows are ties. Rows with 0, false, no or nothing give no edge."),
    Option("weight_seed", "whole", 0, SEEDS, "The random seed of drawn probabilities."),
    Option("vertices", "text", None, checked_later,
           "A table or file with a row for each vertex: its id, then its attributes."),
    Option("labels", "text", None, checked_later,
           'The vertex attribute to label by, such as "name" where the ids are numbers.'),
)
# fmt: on
