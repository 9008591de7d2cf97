"""Pictures for teaching, of samples and prices that were worked out in plain Python.

They are for graphs of up to 80 vertices and pools of up to 40 samples. Each returns a matplotlib figure.

>>> from imnb import lesson
>>> lesson.cover([{"a", "b"}, {"b"}, {"c"}], seeds=["b", "c"])
<Figure: seeds covering samples>
"""

from collections.abc import Collection, Hashable, Mapping, Sequence

from matplotlib.figure import Figure

from imnb._figures.lesson.cover import draw_cover, draw_prices
from imnb._figures.lesson.network import draw_network, draw_sample
from imnb._graph.graph import Graph

__all__ = ["cover", "network", "prices", "sample"]


def __dir__() -> list[str]:
    return __all__


def network(graph: Graph) -> Figure:
    """The graph, with its vertices named."""
    return draw_network(graph)


def sample(graph: Graph, reached_from: Mapping[Hashable, Hashable | None]) -> Figure:
    """One reverse sample growing, step by step, under the independent cascade model.

    Args:
        reached_from: For each member, in the order found, the member from which the search found it.
            The first is the root, and has None.
    """
    return draw_sample(graph, reached_from)


def cover(samples: Sequence[Collection[Hashable]], seeds: Sequence[Hashable]) -> Figure:
    """A panel for each of up to 6 seeds: the samples left to cover, and what each vertex would gain."""
    return draw_cover(samples, seeds)


def prices(
    samples: Sequence[Collection[Hashable]], seeds: Sequence[Hashable], prices: Sequence[float]
) -> Figure:
    """What the seeds cover, beside the most that as many could cover, as proved by these prices.

    Args:
        prices: A number from 0 to 1 for each sample.
    """
    return draw_prices(samples, seeds, prices)
