"""Graphs for teaching and trying things out. None needs a download.

Each function also takes the `weights` and `weight_seed` of `imnb.load`. The default is weighted cascade.

>>> from imnb import datasets
>>> datasets.karate().n, datasets.get("rmat", n=1000, m=5000).m
(34, 5000)
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from imnb_adapters import EdgeList, read_edges, read_table
from imnb_adapters.errors import shown, suggestion
from imnb_adapters.limits import MAX_VERTICES, check_size
from imnb_adapters.matching import vertex_test
from imnb_adapters.vertex_tables import add_vertex_table

from imnb._graph import generators
from imnb._graph.graph import Graph
from imnb._graph.load import load
from imnb._runtime.interrupts import interruptible
from imnb._runtime.ranges import SEEDS, Range

__all__ = [
    "barabasi_albert",
    "florentine",
    "get",
    "karate",
    "kite",
    "les_miserables",
    "names",
    "planted_communities",
    "rmat",
    "southern_women",
    "workplace",
]

_DATA = Path(__file__).parent / "_data"
_Weights = str | float | None
_RANGES = {
    "n": Range(2, MAX_VERTICES, whole=True, advice="Those are the limits on a generated graph's vertices."),
    "m": Range(0, whole=True),
    "links": Range(1, MAX_VERTICES, whole=True),
    "communities": Range(1, whole=True),
    "degree": Range(0),
    "mixing": Range(0, 1),
    "seed": SEEDS,
}


def __dir__() -> list[str]:
    return __all__  # so that Tab does not offer what this module imports


def names() -> list[str]:
    """The names that `get` takes."""
    return list(_MAKERS)


def get(name: str, **options: Any) -> Graph:
    """The graph of that name. `options` go to its function."""
    if (maker := _MAKERS.get(str(name).lower().replace("-", "_"))) is None:
        hint = suggestion(name, _MAKERS)
        raise ValueError(f"There is no data set {shown(name)}.{hint} Choose from {', '.join(_MAKERS)}.")
    return maker(**options)


def karate(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """Zachary's karate club (1977): 34 members, labelled 0 to 33. "share:weight" uses the ties' strengths."""
    return _classic("karate", "karate_club_graph", weights, weight_seed)


def les_miserables(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """77 characters of the novel (Knuth, 1993). "share:weight" uses how often two appear together."""
    return _classic("les_miserables", "les_miserables_graph", weights, weight_seed)


def florentine(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """Marriages among 15 families of Renaissance Florence (Breiger and Pattison, 1986)."""
    return _classic("florentine", "florentine_families_graph", weights, weight_seed)


def southern_women(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """18 women and the 14 events that they attended (Davis, Gardner and Gardner, 1941)."""
    return _classic("southern_women", "davis_southern_women_graph", weights, weight_seed)


def kite(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """Krackhardt's kite (1990): 10 people, among whom degree, closeness and betweenness disagree."""
    return _classic("kite", "krackhardt_kite_graph", weights, weight_seed)


def workplace(*, weights: _Weights = None, weight_seed: int = 0) -> Graph:
    """92 people in an office, who of them met face to face, and each one's `department`.

    "share:contacts" uses how many 20-second contacts each pair had. The data are by SocioPatterns, who put
    them in the public domain (CC0) and ask that you cite Génois et al., Network Science 3 (2015).
    """
    edges = replace(read_edges(_DATA / "workplace-edges.csv"), name="workplace", directed=False)
    add_vertex_table(edges, read_table(_DATA / "workplace-staff.csv", is_vertex=vertex_test(edges.labels)))
    return _loaded(edges, weights, weight_seed)


def barabasi_albert(
    n: int = 10_000, links: int = 3, *, seed: int = 0, weights: _Weights = None, weight_seed: int = 0
) -> Graph:
    """An undirected graph with hubs, grown by preferential attachment.

    Vertices 0 to n - 1 arrive in order, and each picks `links` earlier ones in proportion to their degrees.
    Two picks of the same vertex make one edge.
    """
    n = _checked("n", n)
    links = _checked("links", links)
    seed = _checked("seed", seed)
    name = f"barabasi_albert({n}, {links}, seed={seed})"
    check_size(name, n, 2 * n * links)
    edges = _edges(name, n, generators.attachment_keys(n, links, np.random.default_rng(seed)), False)
    return _loaded(edges, weights, weight_seed)


def planted_communities(
    n: int = 1_000,
    communities: int = 10,
    *,
    degree: float = 10,
    mixing: float = 0.05,
    seed: int = 0,
    weights: _Weights = None,
    weight_seed: int = 0,
) -> Graph:
    """An undirected graph of equal communities, in which vertex v belongs to `v * communities // n`.

    Of n * degree / 2 random edges, the share `mixing` run between communities. Repeats make one edge.
    """
    n = _checked("n", n)
    communities = _checked("communities", communities, most=n)
    seed = _checked("seed", seed)
    _checked("degree", degree, most=n - 1)
    _checked("mixing", mixing)
    name = f"planted_communities({n}, {communities}, degree={degree}, mixing={mixing}, seed={seed})"
    check_size(name, n, round(n * degree))
    keys = generators.community_keys(n, communities, degree, mixing, np.random.default_rng(seed))
    return _loaded(_edges(name, n, keys, False), weights, weight_seed)


def rmat(
    n: int = 100_000, m: int | None = None, *, seed: int = 0, weights: _Weights = None, weight_seed: int = 0
) -> Graph:
    """A directed R-MAT graph with exactly n vertices and m edges (by default 10 n), skewed like the web.

    The quadrants have Graph500's probabilities, 0.57, 0.19, 0.19 and 0.05, and the vertices are shuffled.
    At most a quarter of all pairs can be edges.
    """
    n = _checked("n", n)
    seed = _checked("seed", seed)
    most = n * (n - 1) // 4
    m = min(10 * n, most) if m is None else _checked("m", m, most=most)
    name = f"rmat({n}, {m}, seed={seed})"
    check_size(name, n, m)
    edges = _edges(name, n, generators.rmat_keys(n, m, np.random.default_rng(seed)), True)
    return _loaded(edges, weights, weight_seed)


@interruptible
def _classic(name: str, maker: str, weights: _Weights, weight_seed: int) -> Graph:
    import networkx

    edges = read_edges(getattr(networkx, maker)())
    edges.name = name
    return _loaded(edges, weights, weight_seed)


def _loaded(edges: EdgeList, weights: _Weights, weight_seed: int) -> Graph:
    return load(edges, weights="wc" if weights is None else weights, weight_seed=weight_seed)


def _edges(name: str, n: int, keys: np.ndarray, directed: bool) -> EdgeList:
    sources = keys.astype(np.uint32)
    targets = (keys >> np.uint64(32)).astype(np.uint32)
    return EdgeList(name, np.arange(n, dtype=np.int64), sources, targets, lambda row: name, directed=directed)


def _checked(name: str, value: Any, most: int | None = None) -> Any:
    """`most` is a limit that the other arguments set."""
    return (_RANGES[name] if most is None else replace(_RANGES[name], high=most))(name, value)


_FUNCTIONS = (
    karate,
    les_miserables,
    florentine,
    southern_women,
    kite,
    workplace,
    barabasi_albert,
    planted_communities,
    rmat,
)
_MAKERS: dict[str, Callable[..., Graph]] = {function.__name__: function for function in _FUNCTIONS}
