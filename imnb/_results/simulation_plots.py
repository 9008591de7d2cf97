"""`Simulation.plot`."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures.canvas import spread_unit
from imnb._figures.network.cascade import Cascade, draw_step, draw_steps
from imnb._figures.network.interactive import sigma_view
from imnb._figures.network.reach import draw_reach
from imnb._figures.network.scene import Scene
from imnb._figures.spread.sizes import draw_sizes
from imnb._results.simulation_data import SimulationData
from imnb._results.wording import amount
from imnb._settings.checks import whole


class SimulationPlots:
    """Each method returns a matplotlib figure: a new one, or the one that holds `ax`.

    Of a graph with more than `max_vertices`, a part is drawn. `communities` is as in `Result.plot.seeds`.

    >>> import imnb
    >>> imnb.simulate(imnb.datasets.karate(), [0, 33]).plot.steps()
    <Figure: one cascade, step by step>
    """

    def __init__(self, simulation: SimulationData) -> None:
        self._simulation = simulation
        self._cascade = Cascade(simulation._graph, simulation._steps, simulation._causes)
        self._scene = Scene(simulation._graph, simulation._seeds, simulation._reach, simulation._title())

    def __call__(self, *, ax: Axes | None = None) -> Figure:
        """The same as `sizes`."""
        return self.sizes(ax=ax)

    def __repr__(self) -> str:
        return "Figures: sizes(), reach(), steps(), step(number), interactive()"

    def sizes(self, *, ax: Axes | None = None) -> Figure:
        """The distribution of the cascades' sizes."""
        simulation = self._simulation
        unit = spread_unit(simulation.settings)
        return draw_sizes(simulation.sizes, amount(simulation.spread), unit, self._scene.title, ax)

    def reach(
        self, *, max_vertices: int | None = None, communities: bool | None = None, ax: Axes | None = None
    ) -> Figure:
        """The seeds on the network, with the other vertices shaded by their chance of being reached."""
        return draw_reach(self._scene, max_vertices, communities, ax)

    def interactive(self, *, max_vertices: int | None = None) -> Any:
        """`reach` as an ipysigma widget, to zoom, hover and search."""
        return sigma_view(self._scene, max_vertices)

    def steps(self, *, max_vertices: int = 200) -> Figure:
        """The cascade of median size unfolding, in at most nine panels."""
        return draw_steps(self._cascade, max_vertices, f"The median of {self._scene.title}")

    def step(self, number: int, *, max_vertices: int = 200, ax: Axes | None = None) -> Figure:
        """One step of that cascade, with the vertices' names. Step 0 is the seeds."""
        steps = whole(0, len(self._cascade.steps) - 1, "This cascade has no other steps.")
        return draw_step(self._cascade, steps("number", number), max_vertices, ax)
