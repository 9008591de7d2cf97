"""The page: the answer, its main assumption and the list come first, and Python comes last."""

import base64
import functools
from collections.abc import Callable
from typing import Any

import pandas as pd
from markupsafe import Markup

from imnb._figures.canvas import drawn_at
from imnb._figures.display import png_bytes
from imnb._figures.network.reach import draw_reach
from imnb._figures.spread.gains import draw_gains
from imnb._graph.graph import Graph
from imnb._results import markup, summary
from imnb._results.field_list import seed_list
from imnb._results.report import assumptions, breakdowns, seed_table, verdicts
from imnb._results.report.script import repeating_script
from imnb._results.report.words import words_for
from imnb._results.result_data import ResultData
from imnb._results.result_plots import scene_of
from imnb._results.wording import network_name
from imnb._version import __version__

_FIGURE_WIDTH = 7.2  # inches


class Report:
    """Worked out once, and written as a whole page or as the panel's part of one.

    Without the graph, it holds what the result alone can tell. The keywords are those of `Result.report`.
    """

    def __init__(
        self, result: ResultData, graph: Graph | None, groups: Any = None, unit: str | None = None
    ) -> None:
        self._result = result
        self._words = words_for(result, graph, unit)
        self._unit = unit
        self._graph = graph = None if graph is None else result._own_graph(graph)
        self._breakdowns = [] if graph is None else breakdowns.of(result, graph, groups, self._words)
        self._list = None if graph is None else seed_list(result, graph)
        self._verdicts = verdicts.comparisons(result, graph, self._words)

    def page(self, title: str | None = None) -> Markup:
        result = self._result
        graph = self._graph
        usual_title = "Whom to start with" if "algorithm" in result.settings else "How far these seeds reach"
        return markup.render(
            "report.html",
            title=title or f"{usual_title} in {network_name(result.source)}",
            question=summary.question(result),
            answer=summary.answer(result, self._unit),
            shortfalls=verdicts.shortfalls(result),
            main_assumption=assumptions.main(result, graph, self._words),
            has_graph=graph is not None,
            findings=self.findings(),
            pictures=self._pictures(),
            certainty=verdicts.certainty(result),
            assumptions=assumptions.every(result, graph, self._words),
            notes=[*summary.shortfalls(result), *summary.notes_that_matter(result)],
            script=repeating_script(result, graph),
            details=[*summary.details(result), *summary.probabilities(result, graph)],
            fingerprint=result.source["fingerprint"],
            version=__version__,
        )

    def findings(self) -> Markup:
        """The list, the comparisons and the breakdowns. They need no style sheet."""
        result = self._result
        table = seed_table.bare(result) if self._list is None else seed_table.whole(result, self._list)
        return markup.render(
            "findings.html",
            opening=seed_table.opening(result, self._words, self._list),
            table=table,
            verdicts=self._verdicts,
            breakdowns=self._breakdowns,
        )

    def _pictures(self) -> dict[str, Markup]:
        drawings: dict[str, tuple[Callable[..., Any], float]] = {}
        if len(self._result.seeds) > 1:
            draw = functools.partial(draw_gains, self._picks(), self._words.spread, "")
            drawings["How the spread grows as seeds are added"] = draw, 3.0
        if self._graph is not None:
            scene = scene_of(self._result, self._graph, self._words.vertices, self._words.edges)
            drawings["The seeds, and whom they reach"] = functools.partial(draw_reach, scene, None, None), 4.8
        return {name: _image(draw, height, name) for name, (draw, height) in drawings.items()}

    def _picks(self) -> pd.DataFrame:
        """With the gains that the list shows."""
        picks = self._result._seed_frame()
        if self._list is not None:
            picks["gain"] = self._list.estimates["adds"]
            shift = picks["gain"].cumsum() - picks["spread"]
            picks[["spread", "low", "high"]] = picks[["spread", "low", "high"]].add(shift, axis=0)
        return picks


def _image(draw: Callable[..., Any], height: float, name: str) -> Markup:
    png = base64.b64encode(png_bytes(drawn_at((_FIGURE_WIDTH, height), draw))).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}" width="691">').format(png, name)
