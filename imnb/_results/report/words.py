"""What a report calls the parts of the network."""

from typing import NamedTuple

from imnb._graph.graph import Graph
from imnb._results.result_data import ResultData


class Words(NamedTuple):
    vertices: str  # only ever plural, as no rule finds the singular of a user's word
    is_directed: bool
    spread: str  # what a spread counts

    @property
    def edge(self) -> str:
        return "edge" if self.is_directed else "tie"

    @property
    def edges(self) -> str:
        return f"{self.edge}s"


def words_for(result: ResultData, graph: Graph | None, unit: str | None) -> Words:
    if unit is not None and not (isinstance(unit, str) and unit.strip()):
        raise ValueError(f'unit must be your word for the vertices, such as "households", not {unit!r}.')
    vertices = unit or "vertices"
    is_valued = isinstance(result.settings.get("audience"), dict)
    is_directed = result._directed if graph is None else graph._directed
    return Words(vertices, is_directed, "value" if is_valued else vertices)
