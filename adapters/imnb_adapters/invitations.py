"""Tables that say who brought each person in. Those who came by themselves are vertices with no edge."""

from typing import Any

import numpy as np

from imnb_adapters.columns import Column, folded
from imnb_adapters.edge_list import EdgeList, keep_rows
from imnb_adapters.errors import counted
from imnb_adapters.headers import names_vertices
from imnb_adapters.missing import means_nobody
from imnb_adapters.numbering import plain_values
from imnb_adapters.readings.contest import Candidate, Doubt
from imnb_adapters.readings.ends import Pair
from imnb_adapters.readings.sample import spelled
from imnb_adapters.request import EVERY_ROW, Request
from imnb_adapters.table import Table


def is_where(column: Column, request: Request) -> bool:
    return request.where is not None and folded(request.where) == folded(column.name)


def codes_for_nobody(table: Table, pair: Pair, request: Request) -> set[str]:
    """What the agents' column holds for those who came by themselves. A 0 could also be the first of all."""
    agents, people = (set(map(spelled, set(plain_values(end.values)))) for end in (pair.source, pair.target))
    codes = set(filter(means_nobody, agents - people))
    if "0" not in agents - people or is_where(pair.source, request):
        return codes | ({"0"} - people)
    if codes or request.where or request.ends or not names_vertices(pair.target.name):
        return codes
    raise Doubt(
        f"{table.name}: column {pair.source.title} holds 0, which has no row of its own.",
        [
            Candidate({"where": pair.source.name}, "0 as nobody"),
            Candidate({"where": EVERY_ROW}, "0 as a vertex"),
        ],
    )


def with_themselves(agents: Any, people: Any, codes: set[str]) -> tuple[list[Any], np.ndarray]:
    """Those whom nobody brought in stand as their own agents for now, so that they stay vertices."""
    agents = plain_values(agents)
    people = plain_values(people)
    nobody = np.fromiter((spelled(agent) in codes for agent in agents), bool, len(agents))
    # pandas holds a column of ids with gaps as floats.
    whole = (int(agent) if isinstance(agent, float) and agent.is_integer() else agent for agent in agents)
    return [
        own if is_own else agent for agent, own, is_own in zip(whole, people, nobody, strict=True)
    ], nobody


def drop_unprompted(edges: EdgeList, agent: Column, nobody: np.ndarray) -> None:
    if nobody.any():
        rows = counted(int(nobody.sum()), "row names", "rows name")
        edges.notes.append(f"In column {agent.title}, {rows} nobody. That gives a vertex and no edge.")
        keep_rows(edges, ~nobody)
