"""`Result.report`: one HTML file, for a reader who has no Python."""

import base64
import functools
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from imnb._figures.display import png_bytes
from imnb._figures.embedded import drawn_at
from imnb._graph.graph import Graph
from imnb._models.models import model_named
from imnb._results import markup, summary
from imnb._results.card import seed_columns
from imnb._results.findings import Findings, Picture
from imnb._results.result_data import ResultData
from imnb._results.result_plots import ResultPlots
from imnb._results.script import repeating_script
from imnb._results.wording import amount, chance, network_name, percent_at_least
from imnb._version import __version__

_COLUMNS_ON_PAPER = 11
_ALL_TAKE_PART = "Seeds count as reached."
_WHO_DECLINES = "Seeds who take part count as reached. One who declines can still be reached by others."


class Report:
    """Without the graph, it holds what the result alone can tell."""

    def __init__(self, result: ResultData, graph: Graph | None, groups: Any = None) -> None:
        self._result, self._graph = result, graph
        self._findings = None if graph is None else Findings(result, graph, groups)

    def page(self, title: str | None = None) -> Markup:
        result = self._result
        return markup.render(
            "report.html",
            title=title or f"Whom to start with in {network_name(result.source)}",
            question=summary.question(result),
            answer=summary.answer(result),
            interval=[amount(end) for end in result.spread_interval],
            certified=percent_at_least(result.certified),
            chance=chance(result.settings["failure"]),
            notes=summary.notes_that_matter(result),
            has_graph=self._graph is not None,
            seeds=seed_columns(result, self._graph)[:_COLUMNS_ON_PAPER],
            pictures=self._pictures(),
            findings=self.findings(_image),
            assumptions=self._assumptions(),
            script=repeating_script(result),
            details=summary.details(result),
            fingerprint=result.source["fingerprint"],
            version=__version__,
        )

    def findings(self, picture: Picture) -> Markup:
        return self._findings.html(picture) if self._findings else Markup()

    def _pictures(self) -> dict[str, Markup]:
        plot = ResultPlots(self._result)
        gains, network = "How the spread grows as seeds are added", "The seeds, and whom they reach"
        pictures = {gains: _image(plot.gains, 2.8, gains)}
        if self._graph is not None:
            pictures[network] = _image(functools.partial(plot.seeds, self._graph), 4.8, network)
        return pictures

    def _assumptions(self) -> list[tuple[str, str]]:
        result, source = self._result, self._result.source
        model = model_named(result.settings["model"])
        seeds_count = _WHO_DECLINES if "uptake" in result.settings else _ALL_TAKE_PART
        size = f"{source['n']:,} vertices and {source['m']:,} directed edges"
        return [
            ("Network", f"{source['name']}, with {size}. An edge from u to v means that u can influence v."),
            ("Model", f"{model.title.capitalize()}. {model.rule}"),
            *summary.probabilities(result, self._graph),
            ("Who counts", f"{summary.audience(result)}. {seeds_count}"),
        ]


def _image(draw: Callable[..., Any], height: float, name: str) -> Markup:
    png = base64.b64encode(png_bytes(drawn_at((7.2, height), draw))).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}" width="691">').format(png, name)
