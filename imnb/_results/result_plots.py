"""`Result.plot`."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures.canvas import spread_unit
from imnb._figures.network.interactive import sigma_view
from imnb._figures.network.reach import draw_reach
from imnb._figures.network.scene import Scene
from imnb._figures.run import breakdown, buckets, convergence
from imnb._figures.spread import gains
from imnb._figures.spread.groups import draw_groups
from imnb._forward.cascades import plan_for, reach_within
from imnb._graph.graph import Graph
from imnb._results import follow_ups, summary
from imnb._results.result_data import ResultData
from imnb._results.wording import duration, percent_at_least
from imnb._runtime.progress import waiting
from imnb._settings.campaign_options import MEASURE
from imnb._settings.checks import whole

ARRIVALS = whole(1)
_CASCADE_WORK = 2**27  # edges tried: enough for shades, in about a second


class ResultPlots:
    """Each method returns a matplotlib figure: a new one, or the one that holds `ax`.

    >>> import imnb
    >>> figure = imnb.maximize(imnb.datasets.karate(), k=3).plot.seeds()
    >>> figure.savefig("seeds.pdf")
    """

    def __init__(self, result: ResultData) -> None:
        self._result = result
        self._title = summary.title(result)
        self._unit = spread_unit(result.settings)

    def __call__(self, *, ax: Axes | None = None) -> Figure:
        """The same as `gains`."""
        return self.gains(ax=ax)

    def __repr__(self) -> str:
        return (
            "Figures: seeds(), gains(), by_group(), convergence(), breakdown(), timeline(), buckets(), "
            "interactive()"
        )

    def seeds(
        self,
        graph: Any = None,
        *,
        max_vertices: int | None = None,
        communities: bool | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """The seeds on the network, with the other vertices shaded by their chance of being reached.

        Args:
            graph: After `Result.load`, the graph that the result came from.
            max_vertices: The most vertices to draw: by default 400 with their edges, or 2,000 in communities.
            communities: Whether to draw communities in place of edges. By default a crowded graph gets
                them, up to a million edges.
        """
        return draw_reach(self._scene(graph), max_vertices, communities, ax)

    def interactive(self, graph: Any = None, *, max_vertices: int | None = None) -> Any:
        """`seeds` as an ipysigma widget, to zoom, hover and search."""
        return sigma_view(self._scene(graph), max_vertices)

    def gains(self, *, ax: Axes | None = None) -> Figure:
        """Spread against the number of seeds, with its 95% band, and each seed's gain."""
        return gains.draw_gains(self._result._seed_frame(), self._unit, self._title, ax)

    def by_group(self, groups: Any = None, *, graph: Any = None, ax: Axes | None = None) -> Figure:
        """The share of each group that is reached, as in `Result.by_group`.

        Under `fair`, the seeds with the largest total are shown too.
        """
        frame = follow_ups.by_group(self._result, groups, graph)
        plain = follow_ups.beside_plain(self._result, groups, graph)
        return draw_groups(frame, plain, self._unit, self._title, ax)

    def convergence(self, *, ax: Axes | None = None) -> Figure:
        """The proved share of the best, stage by stage, above the bounds. On `ax`, the share alone.

        A run of one stage is drawn as a bar beside the best possible.
        """
        result = self._result
        goal = result.settings.get("certify")
        unit = self._unit if result.least_share is None else None
        return convergence.draw_convergence(
            result.history, result.certified, goal, percent_at_least, unit, self._title, ax
        )

    def breakdown(self, *, ax: Axes | None = None) -> Figure:
        """Time by phase and by rank, above the timeline. On `ax` it draws the first alone."""
        return breakdown.draw_breakdown(self._result.timeline, duration, self._title, ax)

    def timeline(self, *, zoom: bool = False, ax: Axes | None = None) -> Figure:
        """What each rank did when. `zoom` shows only the last selection, from its all-to-all on."""
        return breakdown.draw_timeline(self._result.timeline, zoom, self._title, ax)

    def buckets(self, after: int | None = None, *, ax: Axes | None = None) -> Figure:
        """The buckets of GreediRIS's receiver, filling as the seeds of the last selection arrive.

        Args:
            after: Draw one panel, after this many arrivals. A long stream is recorded at some forty moments,
                and the latest that is not past `after` is shown.
        """
        if (trace := self._result.details.get("buckets")) is None:
            raise ValueError(
                'This run filled no buckets. Use selector="greediris", with seeds left to choose.'
            )
        if after is None and ax is None:
            return buckets.draw_buckets(trace, self._title)
        arrivals = trace["arrivals"][-1] if after is None else ARRIVALS("after", after)
        return buckets.draw_buckets_after(trace, arrivals, ax)

    def _scene(self, source: Any) -> Scene:
        if isinstance(source, Axes):
            raise ValueError("The first argument is the graph. Pass the panel as ax=.")
        return scene_of(self._result, self._result._own_graph(source))


@waiting("following the cascades")
def scene_of(result: ResultData, graph: Graph, *words: str) -> Scene:
    """`words` replace those of `Scene` for vertices and edges."""
    schedule = [graph._numbers(seeds, "the result's seeds") for seeds in result.schedule]
    campaign = follow_ups.question_of(result, graph, MEASURE).campaign
    reach = reach_within(plan_for(graph._network, campaign, schedule, seed=0), _CASCADE_WORK)
    seeds = graph._numbers(list(dict.fromkeys(result.seeds)), "the result's seeds")
    return Scene(graph, seeds, reach, summary.title(result), *words)
