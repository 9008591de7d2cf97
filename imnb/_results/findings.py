"""The part of a report that takes the graph: substitutes, reach by group, and the lift."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from imnb_adapters.errors import counted
from markupsafe import Markup

from imnb._figures.canvas import spread_unit
from imnb._figures.groups import draw_groups, height_for
from imnb._graph.graph import Graph
from imnb._graph.per_vertex import vertex_categories
from imnb._results import follow_ups, markup
from imnb._results.result_data import ResultData
from imnb._results.table import Column, amount_column, column, interval_column, label_column
from imnb._results.wording import amount, exactly

Picture = Callable[[Callable[..., Any], float, str], Markup]  # from a drawing, its height and its name
_MOST_GROUPINGS, _FEW_GROUPS, _ATTRIBUTES_TRIED = 3, 12, 20


class Findings:
    """Worked out once, and drawn for any page."""

    def __init__(self, result: ResultData, graph: Graph, groups: Any) -> None:
        self._frames = [
            (follow_ups.by_group(result, each, graph), follow_ups.beside_plain(result, each, graph))
            for each in _groupings(result, graph, groups)
        ]
        self._substitutes = _substitutes(follow_ups.explain(result, graph))
        self._lift, self._unit = _lift(result, graph), spread_unit(result.settings)

    def html(self, picture: Picture) -> Markup:
        groupings = []
        for frame, plain in self._frames:
            draw = partial(draw_groups, frame, plain, self._unit, "")
            drawn = picture(draw, height_for(frame), "The share of each group reached")
            groupings.append((frame.index.name, drawn, _reach(frame)))
        return markup.render(
            "findings.html", substitutes=self._substitutes, groupings=groupings, lift=self._lift
        )


def _groupings(result: ResultData, graph: Graph, groups: Any) -> list[Any]:
    if groups is not None:
        return [groups]
    found = [result.settings[name] for name in ("fair", "groups") if name in result.settings]
    found = found[:1] if found[:1] == found[1:] else found
    for name in list(graph._attributes)[:_ATTRIBUTES_TRIED]:
        if len(found) < _MOST_GROUPINGS and name not in found and f"column:{name}" not in found:
            try:
                names = vertex_categories(graph, f"column:{name}", "groups", []).names
            except (ValueError, TypeError):  # an attribute may hold anything
                continue
            if 1 < len(names) <= min(_FEW_GROUPS, graph.n / 2):
                found.append(f"column:{name}")
    return found


def _substitutes(frame: pd.DataFrame) -> list[Column]:
    return [
        column("#", frame.index),
        label_column("seed", frame["seed"]),
        amount_column("alone", frame["alone"]),
        amount_column("loss", frame["loss"]),
        label_column("substitute", frame["substitute"]),
        amount_column("loss with substitute", frame["loss_with_substitute"]),
    ]


def _reach(frame: pd.DataFrame) -> list[Column]:
    return [
        label_column(str(frame.index.name), frame.index),
        column("size", frame["size"], exactly),
        column("seeds", frame["seeds"], exactly),
        amount_column("reached", frame["reached"]),
        column("share", frame["share"], "{:.1%}".format),
        interval_column("95% interval", frame["low"], frame["high"], "{:.1%}".format),
    ]


def _lift(result: ResultData, graph: Graph) -> str:
    count, spread, (lift, low, high) = follow_ups.beside_the_best_connected(result, graph)
    terms = "under the same terms"
    if "target" in result.settings:
        terms = "for no more money" if "costs" in result.settings else "as many as here"
    rule = (
        f"A rule of thumb is to take those with the most connections, {terms}. That gives "
        f"{counted(count, 'seed')} and a spread of {amount(spread)}."
    )
    if low == high == 0:
        return f"{rule} They are the same seeds."
    ends = f"95% interval {amount(low)} to {amount(high)}, paired on the same samples"
    if low <= 0 <= high:
        return f"{rule} The chosen seeds do about as well: their lift is {amount(lift)} ({ends})."
    return (
        f"{rule} The chosen seeds reach {amount(abs(lift))} {'more' if lift > 0 else 'fewer'} (lift: {ends})."
    )
