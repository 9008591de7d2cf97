"""The answer to one question."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from imnb._results import result_file, spreadsheet, summary
from imnb._results.result_data import ResultData
from imnb._results.wording import decimals_for
from imnb._runtime.files import atomic_write
from imnb._runtime.interrupts import interruptible
from imnb._runtime.progress import waiting
from imnb._settings.checks import flag

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas as pd

    from imnb._graph.graph import Graph
    from imnb._results.result_plots import ResultPlots

_CSV_DECIMALS = 2  # or more, where gains are below 1


class Result(ResultData):
    """Seeds, how far they spread, and how close to the best that is. `maximize` and `evaluate` make these.

    Attributes:
        seeds: The user's labels, in the order picked. Over several rounds a label can come once a round.
        gains: What each seed adds to those before it. They sum to `spread`.
        schedule: The seeds as one list a round.
        spread: The expected number of vertices reached, or their value under `audience`.
        spread_interval: Its 95% interval, from samples that played no part in the choice.
        certified: Proved for these seeds: they reach at least this share of the best possible spread,
            except with the chance `settings["failure"]`. Under `fair` it is of the best `least_share`.
        least_share: Under `fair`, the share of the least-reached group that is reached; otherwise None.
        cost: Under `costs`, what the seeds cost together.
        needed: Under `target`, proved: no answer reaches it with fewer seeds or, under `costs`, for less.
        guarantee: The share that theory promises in advance for these settings, or None.
        samples: The size of the pool that the seeds were selected on; 0 if they were not.
        seconds: The whole call.
        timings: Seconds by phase on rank 0.
        timeline: Rows of `rank`, `thread`, `phase`, `start`, `end` and the `seconds` of work between them.
        traffic: The `bytes`, `collectives` and point-to-point `messages` of all rounds of seed selection.
        history: A row for each stage of sampling, with `lower` and `upper` bounds on spread and optimum.
        settings: The keywords that repeat the run.
        source: The graph's name, size and fingerprint, and under `load` the keywords that load it again.
        notes: What was assumed, dropped or rescaled.
        details: Diagnostics, which depend on the algorithm.

    >>> import imnb
    >>> result = imnb.maximize([("a", "b", 1.0), ("b", "c", 1.0), ("d", "c", 0.5)], k=1)
    >>> result.seeds, round(result.spread)
    (['a'], 3)
    """

    @property
    @interruptible
    def plot(self) -> ResultPlots:
        """Figures: `plot.seeds()`, `plot.gains()`, `plot.by_group()`, `plot.convergence()` and more."""
        from imnb._results.result_plots import ResultPlots

        return ResultPlots(self)

    @interruptible
    def by_group(self, groups: Any = None, *, graph: Any = None) -> pd.DataFrame:
        """Who is reached and who is left out: a row for each group, and "(no group)" for the rest.

        `size` is the group's vertices, or their value under `audience`. `reached` is how much of that the
        seeds reach on average, and `share` the same as a share, with its 95% interval from `low` to `high`.

        Args:
            groups: A vertex attribute's name, a mapping or Series by label, or a file. By default the run's
                `fair`, or else its `groups`.
            graph: After `Result.load`, the graph that the result came from.

        >>> import imnb
        >>> result = imnb.maximize([("a", "b", 1.0), ("c", "d", 0.0)], k=1)
        >>> result.by_group({"a": "north", "b": "north", "c": "south"})["share"].to_dict()
        {'north': 1.0, 'south': 0.0, '(no group)': 0.0}
        """
        from imnb._results import follow_ups

        return follow_ups.by_group(self, groups, graph)

    @interruptible
    def explain(self, *, graph: Any = None) -> pd.DataFrame:
        """Why each `seed`, and whom to ask if that one declines.

        `alone` is its spread by itself, and `loss` what the spread falls by if it drops out. Its
        `substitute` is the best vertex that the terms allow in its place, or None if none would add
        anything. `loss_with_substitute` is the fall after that exchange. All are estimates from samples.

        Under `rounds` a substitute is for the seed's own round, and under `fair` from the seed's own group.

        Args:
            graph: After `Result.load`, the graph that the result came from.

        >>> import imnb
        >>> result = imnb.maximize([("a", "b", 1.0), ("b", "c", 1.0)], k=1)
        >>> result.explain().round().values.tolist()
        [['a', 3.0, 3.0, 'b', 1.0]]
        """
        from imnb._results import follow_ups

        return follow_ups.explain(self, graph)

    @interruptible
    def to_frame(self, *, attributes: bool = False, graph: Any = None) -> pd.DataFrame:
        """A row for each seed: its gain, and the spread up to it with that spread's 95% interval.

        Args:
            attributes: Add the seeds' vertex attributes after those columns. One whose name is taken, such
                as "round", gets the prefix "original_".
            graph: After `Result.load`, the graph that has the attributes.

        >>> import imnb
        >>> people = [{"id": "ann", "age": 31}, {"id": "bo", "age": 47}]
        >>> result = imnb.maximize([("ann", "bo", 1.0)], k=1, vertices=people)
        >>> result.to_frame(attributes=True)[["seed", "age"]].values.tolist()
        [['ann', 31]]
        """
        from imnb._results.attributes import joined, seed_attributes

        frame = self._seed_frame()
        if not flag("attributes", attributes):
            return frame
        return joined(frame, seed_attributes(self, self._graph_or(graph)))

    def to_csv(self, path: str | os.PathLike[str] | None = None, *, graph: Any = None) -> str | None:
        """Write `to_frame(attributes=True)` for a spreadsheet, or return the text if there is no path.

        The estimates are rounded. A label that would be read as a formula, such as =1+1, gets a leading
        apostrophe.

        Args:
            graph: After `Result.load`, the graph that has the attributes. Without it they are left out.
        """
        frame = self.to_frame(attributes=graph is not None or self._graph is not None, graph=graph)
        decimals = max(_CSV_DECIMALS, decimals_for(max(self.gains)))
        rounded = frame.round(dict.fromkeys(("gain", "spread", "low", "high"), decimals))
        return spreadsheet.write_csv(rounded, path)

    def to_igraph(self, graph: Any = None) -> igraph.Graph:
        """A copy of the graph whose vertices have `seed` (true or false) and `pick` (from 1, or 0)."""
        graph = self._graph_or(graph)
        picks = self._picks_by_vertex(graph)
        copy = graph.to_igraph()
        copy.vs["pick"] = picks
        copy.vs["seed"] = [pick > 0 for pick in picks]
        return copy

    def to_networkx(self, graph: Any = None) -> networkx.DiGraph:
        """The same as `to_igraph`, for networkx."""
        graph = self._graph_or(graph)
        copy = graph.to_networkx()
        for label, pick in zip(graph._labels_of(range(graph.n)), self._picks_by_vertex(graph), strict=True):
            copy.nodes[label].update(seed=pick > 0, pick=pick)
        return copy

    @interruptible
    def report(
        self,
        path: str | os.PathLike[str],
        *,
        graph: Any = None,
        groups: Any = None,
        title: str | None = None,
        unit: str | None = None,
    ) -> None:
        """Write one HTML file for a reader who has no Python. It needs no network, and prints well.

        It opens with the answer, its main assumption, and the seeds with their substitutes. Then come the
        lift over the best connected, reach by group, and how to repeat the run. A notebook shows a link.

        Args:
            graph: After `Result.load`, the graph that the result came from. Without it, the report leaves
                out what needs the graph, and says so.
            groups: The groups whose reach is shown, as for `by_group`, or a list of attributes. By default
                the run's own, and the first vertex attributes that take few values.
            title: The page's heading.
            unit: Your word for the vertices, in the plural, such as "households".
        """
        with waiting("writing the report"), atomic_write(path) as file:
            from imnb._results.report.page import Report

            known = None if graph is None and self._graph is None else self._graph_or(graph)
            page = Report(self, known, groups, unit).page(title).encode()
            file.write(page)
        from imnb._results.report.link import show_link

        show_link(path, page)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write versioned JSON, all or nothing. The graph is not saved."""
        result_file.write(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        """Read what `save` or `imnb run --out` wrote."""
        return cls(**result_file.read(path))

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        from imnb._results.card import card_html

        return str(card_html(self))

    def _picks_by_vertex(self, graph: Graph) -> list[int]:
        picks = [0] * graph.n
        for place, vertex in enumerate(graph._numbers(self.seeds, "the result's seeds").tolist(), 1):
            picks[vertex] = picks[vertex] or place
        return picks
