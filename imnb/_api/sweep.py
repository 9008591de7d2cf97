from collections.abc import Mapping
from typing import Any

from imnb._api.grid import Grid, Point
from imnb._api.grid import is_sweep as is_sweep
from imnb._api.progress import watching
from imnb._api.request import Request, takes
from imnb._engines.dispatch import run_job
from imnb._jobs.maximize import find_seeds
from imnb._jobs.outcome import Outcome
from imnb._results.sweep import Sweep
from imnb._runtime.control import Control
from imnb._runtime.errors import Cancelled, EngineError
from imnb._runtime.jit import COMPILING
from imnb._runtime.resources import usable_cores
from imnb._settings.checks import flag
from imnb._settings.option import SAMPLING
from imnb._settings.options import OPTIONS

_WARM_UP_SAMPLES = 256
_RING = [(vertex, (vertex + 1) % 16, 0.5) for vertex in range(16)]


@takes(OPTIONS)
def sweep(graph: Any, k: Any, *, reuse: bool = True, **options: Any) -> Sweep:
    """Run `maximize` at every combination of some settings, and score all answers on the same fresh samples.

    Give a list for any of `k`, `epsilon`, `alpha`, `delta`, `parts`, `selector`, `algorithm` and `engines`.
    A keyword that only some points can honour goes to those; one that none can is refused.

    Defaults that would move with a varied option are held fixed, and the sweep shows them. Over `alpha` that
    is `parts`, at its default for the largest α. Over `engines` it is `selector`, `parts` and, for local
    engines, `threads`, so that every count does the same work.

    An interrupted sweep returns the points that it finished. If memory runs out or an engine is lost, the
    error has them as its attribute `sweep`.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        k: How many seeds to choose, or a list of such numbers.
        reuse: Let a point inherit the samples of an earlier one. Its bounds still hold, but its samples
            and seeds may differ from those of `maximize`. False runs and times each point from scratch.
        {options}

    >>> import imnb
    >>> points = imnb.sweep(imnb.datasets.karate(), k=4, epsilon=[0.5, 0.2], alpha=[1, 0.25])
    >>> points.to_frame()[["epsilon", "alpha", "parts"]].values.tolist()
    [[0.5, 1.0, 4], [0.5, 0.25, 4], [0.2, 1.0, 4], [0.2, 0.25, 4]]
    """
    return sweep_under(None, graph, {"k": k, "reuse": reuse, **options})


def sweep_under(control: Control | None, graph: Any, options: Mapping[str, Any]) -> Sweep:
    """`sweep` for a front end with its own control. Cancelled before any point is done, it raises."""
    reuse = flag("reuse", options.get("reuse", True))
    grid = Grid({name: value for name, value in options.items() if name != "reuse"})
    run = _Run(grid, Request(graph, grid.fixed), reuse)
    try:
        with watching(grid.fixed.get("progress"), control) as control:
            for places in grid.jobs():
                run.answer(places, control)
    except (KeyboardInterrupt, Cancelled):
        if not run.outcomes:
            raise
    except (MemoryError, EngineError) as error:
        if run.outcomes:
            vars(error)["sweep"] = run.so_far()
            error.add_note(f"The {len(run.outcomes)} points that were finished are in this error's .sweep.")
        raise
    return run.so_far()


class _Run:
    def __init__(self, grid: Grid, request: Request, reuse: bool) -> None:
        self.grid, self.request, self.reuse = grid, request, reuse
        self.questions = [request.question(point) for point in grid.points]
        self.outcomes: dict[int, Outcome] = {}

    def answer(self, places: list[int], control: Control) -> None:
        """Run one job, and keep what it finishes however it ends."""
        network, points = self.request.graph._network, [self.grid.points[at] for at in places]
        engines = points[0].get("engines")
        self._warm_up(points, control)
        scored = next((done.fields["details"]["scoring_samples"] for done in self.outcomes.values()), None)
        arguments = [self.questions[at] for at in places], scored, self.reuse
        counting = _Counting(control, len(self.outcomes), len(self.questions))
        finished = counting.delivered
        try:
            finished = run_job(find_seeds, network, arguments, engines=engines, control=counting)
        finally:
            self.outcomes.update(zip(places, finished, strict=False))  # type: ignore[arg-type]

    def _warm_up(self, points: list[Point], control: Control) -> None:
        """A tiny run for each method, so that no point is timed loading kernels and building tables."""
        for point in {(p.get("algorithm"), p.get("selector")): p for p in points}.values():
            if point.get("algorithm", "imm") in SAMPLING:
                request, small = self.request, point | {"max_samples": _WARM_UP_SAMPLES}
            else:
                # These have no cheap setting, so they get a cheap graph.
                request, small = (
                    Request(_RING, {}),
                    {n: v for n, v in point.items() if n != "parts"} | {"k": 1},
                )
            arguments = [request.question(small)], _WARM_UP_SAMPLES
            run_job(
                find_seeds, request.graph._network, arguments, engines=point.get("engines"), control=control
            )

    def so_far(self) -> Sweep:
        grid = self.grid
        results = [
            self.request.result(self.questions[at], done, done.fields["history"][-1]["seconds"])
            for at, done in sorted(self.outcomes.items())
        ]
        local = max(count if isinstance(count, int) else 1 for count in grid.varied.get("engines", [1]))
        return Sweep(
            results=results,
            varied=tuple(grid.varied),
            held=grid.held,
            planned=len(grid.points),
            _crowding=(local, usable_cores()) if local > usable_cores() else None,
        )


class _Counting(Control):
    """One job's line to the sweep's control. It adds to each report which point is being worked on."""

    def __init__(self, outer: Control, before: int, total: int) -> None:
        super().__init__()
        self._outer, self._before, self._total = outer, before, total

    @property
    def cancelled(self) -> bool:
        return super().cancelled or self._outer.cancelled

    def report(self, phase: str, done: int = 0, total: int = 0) -> None:
        point = min(self._before + len(self.delivered) + 1, self._total)
        named = phase if phase == COMPILING else f"point {point} of {self._total}, {phase}"
        self._outer.report(named, done, total)

    def deliver(self, item: object) -> None:
        if isinstance(item, Outcome):  # a sweep keeps finished points only
            super().deliver(item)
            self._outer.deliver(item)
