"""The graph that users hold."""

import functools
import hashlib
import html
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from imnb_adapters.edge_list import EdgeList, labels_at

from imnb._graph.build import build_network
from imnb._graph.labels import Labels, numbers_of, text_arrays
from imnb._graph.network import Network
from imnb._graph.schemes import Scheme

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A directed graph with a probability on each edge. It is made by `imnb.load`, and never changes.

    An edge u → v means that u can influence v.

    >>> import imnb
    >>> graph = imnb.load([("ann", "bo", 0.1), ("bo", "cy", 0.5)])
    >>> graph.n, graph.m, graph.labels
    (3, 2, ['ann', 'bo', 'cy'])
    """

    _network: Network
    _labels: Labels
    _name: str
    _directed: bool
    _scheme: Scheme
    _options: dict[str, Any]  # the arguments of `load` that make this graph again
    _notes: tuple[str, ...] = ()  # on the shape of the graph
    _weight_notes: tuple[str, ...] = ()  # on its probabilities; new weights replace these
    _strengths: np.ndarray | None = None  # under "share", each vertex's incoming total

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._network.n

    @property
    def m(self) -> int:
        """The number of directed edges, without loops or repeats. An undirected edge counts twice."""
        return self._network.m

    @property
    def labels(self) -> Labels:
        """The vertices under your own names, as a read-only list, sorted where they can be."""
        return self._labels

    @property
    def notes(self) -> list[str]:
        """Each thing that was assumed, dropped or merged on the way in."""
        return [*self._notes, *self._weight_notes]

    def edges(self) -> "pandas.DataFrame":
        """A new frame with the `source`, `target` and probability `p` of each directed edge.

        >>> import imnb
        >>> imnb.load([(1, 2), (2, 3)], weights=0.1).edges()
           source  target    p
        0       1       2  0.1
        1       2       3  0.1
        """
        import pandas

        sources, targets, probabilities = self._edge_arrays()
        labels = np.asarray(self._labels)
        return pandas.DataFrame({"source": labels[sources], "target": labels[targets], "p": probabilities})

    def reversed(self) -> "Graph":
        """The graph with every edge turned round, for data that says who follows or cites whom.

        "wc" and "share" probabilities are worked out again for the new targets. Any other probability
        stays with its edge.

        >>> import imnb
        >>> imnb.load([("fan", "star")]).reversed().edges().values.tolist()
        [['star', 'fan', 1.0]]
        """
        edges = self._edge_list()
        edges.sources, edges.targets = edges.targets, edges.sources
        values = None if self._scheme.kind == "wc" else self._edge_values()
        network, strengths = build_network(edges, True, self._scheme, values, 0, [])
        note = "Every edge was reversed."
        notes = (
            [other for other in self._notes if other != note] if note in self._notes else [*self._notes, note]
        )
        return replace(
            self,
            _network=network,
            _strengths=strengths,
            _notes=tuple(notes),
            _options=self._options | {"source": None},  # no call of `load` gives this graph
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a binary file, by custom named *.imnb, that `imnb.load` maps into memory without parsing."""
        from imnb._graph.saved import save_graph

        save_graph(self, path)

    def to_igraph(self) -> "igraph.Graph":
        """A directed igraph graph, with the labels in `vs["name"]` and the probabilities in `es["p"]`."""
        import igraph

        sources, targets, probabilities = self._edge_arrays()
        graph = igraph.Graph(
            self.n, list(zip(sources.tolist(), targets.tolist(), strict=True)), directed=True
        )
        graph.vs["name"] = list(self._labels)
        graph.es["p"] = probabilities.tolist()
        return graph

    def to_networkx(self) -> "networkx.DiGraph":
        """A networkx DiGraph on the labels, with the probabilities in the edge attribute "p"."""
        import networkx

        sources, targets, probabilities = self._edge_arrays()
        graph = networkx.DiGraph()
        graph.add_nodes_from(self._labels)
        rows = zip(self._labels_of(sources), self._labels_of(targets), probabilities.tolist(), strict=True)
        graph.add_weighted_edges_from(rows, weight="p")
        return graph

    def __repr__(self) -> str:
        facts = [f"  {name:<10} {value}" for name, value in self._facts().items()]
        notes = [f"  - {note}" for note in self.notes]
        return "\n".join([f"Graph: {self._name}", *facts, *(["Notes:"] if notes else []), *notes])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        facts = self._facts().items()
        rows = "".join(
            f"<tr><th {cell}>{key}</th><td {cell}>{html.escape(text)}</td></tr>" for key, text in facts
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"<div><b>Graph: {html.escape(self._name)}</b><table>{rows}</table><ul>{notes}</ul></div>"

    def _facts(self) -> dict[str, str]:
        weights = self._scheme.describe(self._options["weight_seed"])
        if self.m and self._scheme.kind != "constant":
            p = self._network.probabilities
            weights += f"; p from {p.min():.3g} to {p.max():.3g}, mean {p.mean(dtype=np.float64):.3g}"
        return {
            "vertices": f"{self.n:,}",
            "edges": f"{self.m:,}" + ("" if self._directed else f" ({self.m // 2:,} pairs, each both ways)"),
            "direction": "directed" if self._directed else "undirected",
            "weights": weights,
        }

    def _numbers(self, labels: Iterable[Any], what: str) -> np.ndarray:
        """The int64 vertex numbers of some labels. `what` names the option that gave them, for the error."""
        return numbers_of(self._labels, labels, what)

    def _labels_of(self, numbers: Any) -> list[Any]:
        return labels_at(self._labels._store, numbers)

    @functools.cached_property
    def _fingerprint(self) -> str:
        """A hash of the labels, edges and probabilities."""
        digest = hashlib.sha256()
        network = self._network
        for array in (network.offsets, network.sources, network.probabilities):
            digest.update(array.data)
        store = self._labels._store
        for part in text_arrays(store) if isinstance(store, pa.Array) else [store]:
            digest.update(part.data if isinstance(part, np.ndarray) else ascii(part).encode())
        return digest.hexdigest()[:32]

    def _edge_arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sources, targets and probabilities, by source and then target."""
        network = self._network
        order = network.sources.argsort(kind="stable")
        # By way of its shortest decimal form, the float32 nearest to 0.1 becomes the float64 nearest to 0.1.
        decimals = pa.array(network.probabilities[order]).cast(pa.large_string()).cast(pa.float64())
        return network.sources[order], network.targets()[order], decimals.to_numpy().copy()

    def _edge_list(self) -> EdgeList:
        network, name = self._network, self._name
        return EdgeList(name, self._labels._store, network.sources, network.targets(), lambda row: name)

    def _edge_values(self) -> np.ndarray:
        """For each row of `_edge_list`, its strength under "share", else its probability."""
        if self._strengths is None:
            return self._network.probabilities
        return self._network.probabilities * self._strengths[self._network.targets()]
