from collections.abc import Callable, Mapping
from typing import Any

from imnb._api.grid import Grid, Point
from imnb._api.grid import is_sweep as is_sweep
from imnb._api.regret import reach_of_each
from imnb._api.request import Request, takes
from imnb._api.weightings import reader_of, weighted_graphs
from imnb._engines.dispatch import run_job
from imnb._graph.graph import Graph
from imnb._jobs.outcome import Outcome
from imnb._jobs.sweep import sweep_seeds
from imnb._results.regret import Reach
from imnb._results.sweep import Sweep
from imnb._runtime.control import COMPILING, Control
from imnb._runtime.errors import Cancelled, EngineError
from imnb._runtime.progress import watching
from imnb._runtime.resources import usable_cores
from imnb._settings.checks import flag
from imnb._settings.flags import with_labels
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import SAMPLING
from imnb._settings.options import OPTIONS
from imnb._settings.settings import chosen_algorithm

_WARM_UP_SAMPLES = 256
_RING = [(vertex, (vertex + 1) % 16, 0.5) for vertex in range(16)]


@takes(OPTIONS)
def sweep(graph: Any, k: Any = None, *, reuse: bool = True, **options: Any) -> Sweep:
    """Run `maximize` at every combination of some settings, and score all answers on the same fresh samples.

    Give a list for any of `k`, `epsilon`, `alpha`, `delta`, `parts`, `selector`, `algorithm`, `engines`,
    `weights` and `model`. A keyword that only some points can honour goes to those; one that none can is
    refused.

    Over `weights` and `model`, each point's seeds are also tried under the other points' assumptions: see
    `Sweep.regret`. In a list of weights, None or "own" stands for the graph's own.

    Defaults that would move with a varied option are held fixed, and the sweep shows them. Over `alpha` that
    is `parts`, at its default for the smallest α. Over `engines` it is `selector`, `parts` and, for local
    engines, `threads`, so that every count does the same work.

    An interrupted sweep returns the points that it finished. If memory runs out or an engine is lost, the
    error has them as its attribute `sweep`.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        k: How many seeds to choose, or a list of such numbers. It may be left out beside `budget` or
            `per_group`.
        reuse: Let a point inherit the samples of an earlier one. Its bounds still hold, but its samples
            and seeds may differ from those of `maximize`. False runs and times each point from scratch.
        {options}

    >>> import imnb
    >>> points = imnb.sweep(imnb.datasets.karate(), k=4, epsilon=[0.5, 0.2], alpha=[1, 0.25])
    >>> points.to_frame()[["epsilon", "alpha", "parts"]].values.tolist()
    [[0.5, 1.0, 16], [0.5, 0.25, 16], [0.2, 1.0, 16], [0.2, 0.25, 16]]
    """
    return sweep_under(None, reader_of(graph), {"k": k, "reuse": reuse, **options})


def sweep_under(control: Control | None, read: Callable[..., Graph], options: Mapping[str, Any]) -> Sweep:
    """`sweep` for a front end with its own control. Cancelled before any point is done, it raises.

    `read` takes the keywords of `load` and gives the graph.
    """
    reuse = flag("reuse", options.get("reuse", True))
    options = {name: value for name, value in options.items() if name != "reuse"}
    graphs = _graphs(read, Grid(options))
    grid = Grid(with_labels(next(iter(graphs.values())), options))
    run = _Run(grid, graphs, reuse)
    try:
        with watching(grid.fixed.get("progress"), control) as control:
            for places in grid.jobs():
                run.answer(places, control)
            run.try_under_each_assumption(control)
    except (KeyboardInterrupt, Cancelled):
        if not run.outcomes:
            raise
    except (MemoryError, EngineError) as error:
        if run.outcomes:
            vars(error)["sweep"] = run.so_far()
            error.add_note(f"The {len(run.outcomes)} points that were finished are in this error's .sweep.")
        raise
    return run.so_far()


def _graphs(read: Callable[..., Graph], grid: Grid) -> dict[Any, Graph]:
    """By the points' `weights`."""
    loading = {name: value for name, value in grid.fixed.items() if name in LOAD_OPTIONS}
    if "weights" in grid.varied:
        return weighted_graphs(read, loading, grid.varied["weights"])
    graph = read(**loading)
    return {loading.get("weights"): graph}


class _Run:
    def __init__(self, grid: Grid, graphs: Mapping[Any, Graph], reuse: bool) -> None:
        self.grid = grid
        self.reuse = reuse
        terms = {name: value for name, value in grid.fixed.items() if name not in LOAD_OPTIONS}
        by_weights = {weights: Request(graph, terms) for weights, graph in graphs.items()}
        self.requests = [by_weights[point.get("weights")] for point in grid.points]
        self.questions = [self.requests[at].question(point) for at, point in enumerate(grid.points)]
        self.groups = grid.by_assumption()
        self.group_of = {at: group for group, places in enumerate(self.groups) for at in places}
        self.outcomes: dict[int, Outcome] = {}
        self.reaches: list[Reach] = []

    def answer(self, places: list[int], control: Control) -> None:
        """Run one job, and keep what it finishes however it ends."""
        request = self.requests[places[0]]
        points = [self.grid.points[at] for at in places]
        network = request.graph._network
        engines = points[0].get("engines")
        self._warm_up(request, points, control)
        alike = [self.outcomes[at] for at in self.groups[self.group_of[places[0]]] if at in self.outcomes]
        scored = alike[0].fields["details"]["scoring_samples"] if alike else None
        arguments = [self.questions[at] for at in places], scored, self.reuse
        counting = _Counting(control, len(self.outcomes), len(self.questions))
        finished = counting.delivered
        try:
            finished = run_job(sweep_seeds, network, arguments, engines=engines, control=counting)
        finally:
            self.outcomes.update(zip(places, finished, strict=False))  # type: ignore[arg-type]

    def try_under_each_assumption(self, control: Control) -> None:
        if len(self.groups) == 1:
            return
        orders = [done.order for _, done in sorted(self.outcomes.items())]
        for number, own in enumerate(self.groups, 1):
            named = _Named(control, f"regret {number} of {len(self.groups)}")
            self.reaches.append(
                reach_of_each(self.requests[own[0]], self.grid.points[own[0]], orders, own, named)
            )

    def _warm_up(self, real: Request, points: list[Point], control: Control) -> None:
        """A tiny run for each method, so that no point is timed loading kernels and building tables."""
        for point in {(p.get("algorithm"), p.get("selector")): p for p in points}.values():
            if chosen_algorithm(point) in SAMPLING:
                request = real
                small = point | {"max_samples": _WARM_UP_SAMPLES}
            else:
                # These have no cheap setting, so they get a cheap graph.
                request = Request(_RING, {})
                small = {n: v for n, v in point.items() if n != "parts"} | {"k": 1}
            arguments = [request.question(small)], _WARM_UP_SAMPLES
            run_job(
                sweep_seeds, request.graph._network, arguments, engines=point.get("engines"), control=control
            )

    def so_far(self) -> Sweep:
        grid = self.grid
        results = [
            self.requests[at].result(self.questions[at], done, done.fields["history"][-1]["seconds"])
            for at, done in sorted(self.outcomes.items())
        ]
        local = max(count if isinstance(count, int) else 1 for count in grid.varied.get("engines", [1]))
        return Sweep(
            results=results,
            varied=tuple(grid.varied),
            held=grid.held,
            planned=len(grid.points),
            _weights=[grid.points[at].get("weights") for at in sorted(self.outcomes)],
            _groups=[self.group_of[at] for at in sorted(self.outcomes)],
            _reaches=self.reaches if len(self.reaches) == len(self.groups) else [],
            _crowding=(local, usable_cores()) if local > usable_cores() else None,
        )


class _Named(Control):
    """One job's line to the sweep's control. It adds to each report what is being worked on."""

    def __init__(self, outer: Control, name: str) -> None:
        super().__init__()
        self._outer = outer
        self._name = name

    @property
    def cancelled(self) -> bool:
        return super().cancelled or self._outer.cancelled

    def report(self, phase: str, done: int = 0, total: int = 0) -> None:
        self._outer.report(phase if phase == COMPILING else f"{self._name}, {phase}", done, total)


class _Counting(_Named):
    def __init__(self, outer: Control, before: int, total: int) -> None:
        super().__init__(outer, f"point {before + 1} of {total}")
        self._before = before
        self._total = total

    def deliver(self, item: object) -> None:
        if isinstance(item, Outcome):  # a sweep keeps finished points only
            super().deliver(item)
            self._name = f"point {min(self._before + len(self.delivered) + 1, self._total)} of {self._total}"
            self._outer.deliver(item)
