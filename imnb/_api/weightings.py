"""A graph for each of the `weights` that a sweep lists."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._graph.schemes import parse_scheme

OWN = "own"  # stands in a list of weights for None, which a command line cannot spell
MOST_WEIGHTINGS = 50


def checked_weighting(weights: Any) -> str | float:
    if weights is None or (isinstance(weights, str) and weights.strip().lower() == OWN):
        return OWN
    scheme = parse_scheme(weights)
    return scheme.parameters[0] if scheme.kind == "constant" else weights


def reader_of(source: Any) -> Callable[..., Graph]:
    """`load` for one source, which refuses to read an open file or a generator twice."""
    reads = 0

    def read(**options: Any) -> Graph:
        nonlocal reads
        if (reads := reads + 1) > 1 and isinstance(source, Iterator):
            raise ValueError(
                "These weights need the source read more than once, which an open file or a generator does "
                "not allow. Pass a path or a list."
            )
        return load(source, **options)

    return read


def weighted_graphs(
    read: Callable[..., Graph], options: Mapping[str, Any], weightings: Sequence[Any]
) -> dict[Any, Graph]:
    """The source is read again only for what a loaded graph no longer holds: its columns and own weights."""
    schemes = {weights: None if weights == OWN else parse_scheme(weights) for weights in weightings}
    drawn = [weights for weights, scheme in schemes.items() if scheme and scheme.is_random]
    shared = {name: value for name, value in options.items() if name != "weight_seed"}
    graphs: dict[Any, Graph] = {}
    for weights, scheme in sorted(
        schemes.items(), key=lambda item: bool(item[1] and not item[1].reads_column)
    ):
        own = {} if scheme is None else {"weights": weights}
        if "weight_seed" in options and (weights in drawn or not drawn):
            own["weight_seed"] = options["weight_seed"]
        if graphs and scheme and not scheme.reads_column:
            graphs[weights] = load(next(iter(graphs.values())), **own)
        else:
            graphs[weights] = read(**shared, **own)
    return graphs
