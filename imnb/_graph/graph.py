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
from imnb_adapters.errors import listed
from imnb_adapters.notes import Note, NoteKind, plain_notes, without
from imnb_adapters.numbering import plain_values

from imnb._graph.attributes import attribute_frame
from imnb._graph.build import build_network
from imnb._graph.contents import Contents
from imnb._graph.labels import Labels, numbers_of, text_arrays
from imnb._graph.rows import ranked_network
from imnb._graph.saved import save_graph
from imnb._graph.schemes import Scheme
from imnb._runtime.interrupts import interruptible

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Graph(Contents):
    """A directed graph with a probability on each edge. It is made by `imnb.load`, and never changes.

    An edge u → v means that u can influence v.

    >>> import imnb
    >>> graph = imnb.load([("ann", "bo", 0.1), ("bo", "cy", 0.5)])
    >>> graph.n, graph.m, graph.labels
    (3, 2, ['ann', 'bo', 'cy'])
    """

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
        return plain_notes(self._all_notes)

    @property
    def _all_notes(self) -> list[str]:
        """With their kinds."""
        return [*self._notes, *self._weight_notes]

    @interruptible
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

    def vertices(self) -> "pandas.DataFrame":
        """A new frame of the vertex attributes, indexed by label, in the order of `labels`.

        >>> import imnb
        >>> people = [{"id": "ann", "age": 31}, {"id": "bo", "age": 47}]
        >>> imnb.load([("ann", "bo")], vertices=people).vertices()["age"].to_dict()
        {'ann': 31, 'bo': 47}
        """
        name = self._labelled_by or "vertex"
        return attribute_frame(self._labels, self._attributes, "_" * (name in self._attributes) + name)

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
        notes = without(self._notes, NoteKind.REVERSAL)
        if len(notes) == len(self._notes):
            notes.append(Note("Every edge was reversed.", NoteKind.REVERSAL))
        return replace(
            self,
            _network=network,
            _strengths=strengths,
            _notes=tuple(notes),
            _options=self._options | {"source": None},  # no call of `load` gives this graph
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a binary file, by custom named *.imnb, that `imnb.load` maps into memory without parsing."""
        save_graph(self, path)

    @interruptible
    def to_igraph(self) -> "igraph.Graph":
        """A directed igraph graph, with the labels in `vs["name"]` and the probabilities in `es["p"]`.

        Vertex attributes come along. One that is called "name" becomes "original_name".
        """
        import igraph

        sources, targets, probabilities = self._edge_arrays()
        graph = igraph.Graph(
            self.n, list(zip(sources.tolist(), targets.tolist(), strict=True)), directed=True
        )
        graph.vs["name"] = list(self._labels)
        for name, values in self._attributes.items():
            graph.vs["original_name" if name == "name" else name] = plain_values(values)
        graph.es["p"] = probabilities.tolist()
        return graph

    @interruptible
    def to_networkx(self) -> "networkx.DiGraph":
        """A networkx DiGraph on the labels and their attributes, with probabilities in the attribute "p"."""
        import networkx

        sources, targets, probabilities = self._edge_arrays()
        graph = networkx.DiGraph()
        graph.add_nodes_from(self._labels)
        for name, values in self._attributes.items():
            known = zip(self._labels, plain_values(values), strict=True)
            networkx.set_node_attributes(graph, {v: value for v, value in known if value is not None}, name)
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
        } | ({"attributes": listed(self._attributes)} if self._attributes else {})

    def _with_probabilities(
        self, probabilities: np.ndarray, origin: str, notes: Iterable[str] = ()
    ) -> "Graph":
        """The same graph with a new probability for each of `_network.sources`. `origin` describes them."""
        network = self._network
        values = np.array(probabilities, dtype=np.float32)
        if values.shape != (self.m,) or not ((values >= 0) & (values <= 1)).all():
            raise ValueError(f"Expected {self.m:,} probabilities in [0, 1].")
        by_source = np.lexsort((network.sources, network.targets()))
        return replace(
            self,
            _network=ranked_network(network.offsets, network.sources[by_source], values[by_source]),
            _scheme=Scheme("given", column=origin),
            _options=self._options | {"source": None, "weights": None},
            _weight_notes=tuple(notes),
            _strengths=None,
        )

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
        network = self._network
        name = self._name
        edges = EdgeList(name, self._labels._store, network.sources, network.targets(), lambda row: name)
        edges.attributes = dict(self._attributes)
        edges.labelled_by = self._labelled_by
        return edges

    def _edge_values(self) -> np.ndarray:
        """For each row of `_edge_list`, its strength under "share", else its probability."""
        if self._strengths is None:
            return self._network.probabilities
        return self._network.probabilities * self._strengths[self._network.targets()]
