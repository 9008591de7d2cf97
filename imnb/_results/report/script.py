"""The Python that gives a result again."""

import ast
import re
from typing import Any

import pandas as pd
from imnb_adapters.numbering import plain_values

from imnb import datasets
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._results import summary
from imnb._results.attributes import attribute_named
from imnb._results.report.literals import Literals
from imnb._results.result_data import ResultData
from imnb._settings.campaign_options import TABLES
from imnb._settings.load_options import LOAD_OPTIONS

_WEIGHTING = ("weights", "weight_seed")
_GENERATED = re.compile(r"(\w+)\(([\w., =+-]*)\)")  # a generated graph is named by its call


def repeating_script(result: ResultData, graph: Graph | None) -> str:
    literals = Literals(graph)
    lines = [*_loading(result, graph, literals), *_running(result, literals)]
    imports = [f"import {module}" for module in sorted({"imnb", *literals.modules})]
    return "\n".join([*imports, "", *lines])


def _running(result: ResultData, literals: Literals) -> list[str]:
    settings = result.settings
    function = "maximize" if "algorithm" in settings else "evaluate"
    if function == "evaluate":
        seeds = result.schedule if len(result.schedule) > 1 else result.seeds
        settings = {"seeds": seeds} | {n: v for n, v in settings.items() if n not in ("k", "rounds")}
    keywords = [literals.keyword(name, value) for name, value in settings.items()]
    lines = [f"result = imnb.{function}(", "    graph,", *keywords, ")"]
    was_cut_short = summary.shortfalls(result) and "max_samples" not in settings
    if was_cut_short and result.details.get("ended_by") in (None, "time_limit"):
        lines.insert(0, "# This run was stopped early. Another may get further, and find other seeds.")
    return lines


def _loading(result: ResultData, graph: Graph | None, literals: Literals) -> list[str]:
    """A graph from memory is left to the reader: a report is passed on, and should not hold the ties."""
    source = result.source
    options = {
        name: value
        for name, value in source["load"].items()
        if name in LOAD_OPTIONS and value is not None and value != LOAD_OPTIONS[name].default
    }
    table = None
    lines = []
    if source["load"].get("vertices", "") is None:  # a table that was no file
        if graph is None or "labels" in options:
            lines = ["# First put the table of vertices in a variable called vertices."]
        else:
            table = _table_of_vertices(result, graph)
            lines = _spelt_table(table, literals)
    if (path := source["load"].get("source")) is not None:
        return [*lines, f"graph = {_call_of_load(repr(path), options, bool(lines))}"]
    if built_in := _built_in(source, options, table, bool(lines)):
        return [*lines, f"graph = {built_in}"]
    return [f"# First put the graph {source['name']!r}, as it was loaded, in a variable called graph."]


def _table_of_vertices(result: ResultData, graph: Graph) -> pd.DataFrame:
    """Every label, since the table may have added some, and only the attributes that the run used."""
    names = filter(None, (attribute_named(graph, result.settings.get(option)) for option in TABLES))
    index = pd.Index(graph.labels.tolist(), tupleize_cols=False)
    return pd.DataFrame({name: plain_values(graph._attributes[name]) for name in names}, index, dtype=object)


def _spelt_table(table: pd.DataFrame, literals: Literals) -> list[str]:
    literals.modules.add("pandas")
    columns = [f"    {name!r}: {literals.wrapped(values.tolist())}," for name, values in table.items()]
    return [
        "labels = pandas.Index(",
        f"    {literals.wrapped(table.index.tolist())},",
        "    tupleize_cols=False,",
        ")",
        *(["attributes = {", *columns, "}"] if columns else ["attributes = {}"]),
        "vertices = pandas.DataFrame(attributes, labels, dtype=object)",
    ]


def _built_in(
    source: dict[str, Any], options: dict[str, Any], table: pd.DataFrame | None, has_table: bool
) -> str | None:
    """The call of `datasets`, and of `load` on that, which is found to give the same graph."""
    name, arguments, keywords = _call_in(source["name"])
    if name not in datasets.names():
        return None
    weighting = {option: value for option, value in options.items() if option in _WEIGHTING}
    others = {option: value for option, value in options.items() if option not in _WEIGHTING}
    # The weights may have been set before the other options, or with them.
    for first, later in ((weighting, others), ({}, options)):
        further: dict[str, Any] = {"vertices": table} | later
        try:
            graph = getattr(datasets, name)(*arguments, **keywords, **first)
            is_same = load(graph, **further)._fingerprint == source["fingerprint"]
        except (ValueError, TypeError):
            is_same = False
        if is_same:
            call = f"imnb.datasets.{name}({', '.join([*map(repr, arguments), *_spelt(keywords | first)])})"
            return _call_of_load(call, later, has_table) if later or has_table else call
    return None


def _call_in(name: str) -> tuple[str, list[Any], dict[str, Any]]:
    if not (match := _GENERATED.fullmatch(name)):
        return name, [], {}
    parts = [part.rpartition("=") for part in match[2].split(", ")]
    try:
        arguments = [ast.literal_eval(value) for keyword, _, value in parts if not keyword]
        return (
            match[1],
            arguments,
            {keyword: ast.literal_eval(value) for keyword, _, value in parts if keyword},
        )
    except (ValueError, SyntaxError):
        return name, [], {}


def _call_of_load(source: str, options: dict[str, Any], has_table: bool) -> str:
    return f"imnb.load({', '.join([source, *_spelt(options), *['vertices=vertices'] * has_table])})"


def _spelt(options: dict[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in options.items()]
