"""What a magic's line or the panel calls a graph: a variable, a file or a built-in one."""

import ast
import os
import sys
from dataclasses import dataclass
from typing import Any

from imnb_adapters.errors import suggestion

from imnb import datasets
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._notebook.reading import Namespace, evaluated, is_reference, referred_to, unquoted

_TABLE_TYPES = (("pandas", "DataFrame"), ("polars", "DataFrame"))
_GRAPH_TYPES = (
    ("networkx", "Graph"),
    ("igraph", "Graph"),
    *_TABLE_TYPES,
    ("scipy.sparse", "sparray"),
    ("scipy.sparse", "spmatrix"),
)


@dataclass(frozen=True)
class BuiltIn:
    name: str


@dataclass(frozen=True, eq=False)
class Source:
    """`value` is a `BuiltIn` or anything that `load` takes. `text` names it on a magic's line."""

    value: Any
    text: str | None

    def load(self, **options: Any) -> Graph:
        if not isinstance(self.value, BuiltIn):
            return load(self.value, **options)
        # A built-in graph takes these itself, since "share:weight" needs a column that loading drops.
        own = {name: options[name] for name in ("weights", "weight_seed") if name in options}
        others = {name: value for name, value in options.items() if name not in own}
        return load(datasets.get(self.value.name, **own), **others)


def source_named(text: str, namespace: Namespace) -> Source:
    """A variable comes before a file, and a file before a built-in graph. Text in quotes is always a file."""
    if not text:
        raise ValueError(
            "Name a graph first, as in %influence karate -k 3. It can be a variable, a file, or one of "
            f"{', '.join(datasets.names())}."
        )
    if unquoted(text) != text:
        return Source(unquoted(text), text)
    if is_reference(text):
        return Source(referred_to(text, namespace), text)
    if text in namespace:
        return Source(namespace[text], text)
    is_folder = os.path.isdir(text)
    if (os.path.exists(text) and not is_folder) or "://" in text:
        return Source(text, text)
    if text in datasets.names():
        return Source(BuiltIn(text), text)
    if text.isidentifier() and not is_folder:
        known = [*graph_variables(namespace), *datasets.names()]
        raise ValueError(
            f"There is no variable, file or built-in graph {text!r}.{suggestion(text, known, or_all=True)}"
        )
    return Source(evaluated(text, namespace) if _is_expression(text, namespace) else text, text)


def source_of(value: Any, namespace: Namespace) -> Source:
    """A source for a Python value, with a name for it if one can be found."""
    if isinstance(value, str | os.PathLike):
        return file_source(os.fsdecode(value))
    variable = variable_holding(value, namespace)
    is_classic = variable is None and isinstance(value, Graph) and value._name in datasets.names()
    if is_classic and datasets.get(value._name)._fingerprint == value._fingerprint:
        return built_in_source(value._name, namespace)
    return Source(value, variable)


def file_source(path: str) -> Source:
    return Source(path, f"'{path}'" if '"' in path else f'"{path}"')


def built_in_source(name: str, namespace: Namespace) -> Source:
    hidden = name in namespace or os.path.isfile(name)
    return Source(BuiltIn(name), f"{{imnb.datasets.{name}()}}" if hidden else name)


def graph_variables(namespace: Namespace) -> list[str]:
    return sorted(name for name, value in variables(namespace).items() if _is_graph(value))


def table_variables(namespace: Namespace) -> list[str]:
    return sorted(name for name, value in variables(namespace).items() if _is_one_of(value, _TABLE_TYPES))


def variable_holding(value: object, namespace: Namespace) -> str | None:
    return next((name for name, held in variables(namespace).items() if held is value), None)


def variables(namespace: Namespace) -> Namespace:
    """Without IPython's record of outputs. A copy, since a cell may be running beside the panel."""
    return {name: value for name, value in dict(namespace).items() if not name.startswith("_")}


def _is_graph(value: object) -> bool:
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], tuple) and len(value[0]) in (2, 3)
    return isinstance(value, Graph) or _is_one_of(value, _GRAPH_TYPES)


def _is_one_of(value: object, types: tuple[tuple[str, str], ...]) -> bool:
    # No value can be of a class whose library is not loaded.
    return isinstance(value, tuple(getattr(sys.modules.get(module), name, ()) for module, name in types))


def _is_expression(text: str, namespace: Namespace) -> bool:
    """True of graphs[0], g.reversed() and study.graph, but not of edges.csv beside a variable `edges`."""
    try:
        node = ast.parse(text, mode="eval").body
    except SyntaxError:
        return False
    if not isinstance(node, ast.Attribute):
        return isinstance(node, ast.Call | ast.Subscript)
    root, attribute, *_ = text.split(".")
    return root in namespace and hasattr(namespace[root], attribute)
