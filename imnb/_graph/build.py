"""Clean a list of edges, and give each edge its probability."""

import numpy as np
from imnb_adapters import EdgeList
from imnb_adapters.edge_list import labels_at
from imnb_adapters.errors import counted, shown
from imnb_adapters.notes import Note, NoteKind

from imnb._graph.network import Network
from imnb._graph.rows import compress, edge_keys, firsts, key_ends, ranked_network, sort_with_values
from imnb._graph.schemes import Scheme, assign_probabilities


def settle_direction(edges: EdgeList, directed: bool | None, notes: list[str]) -> bool:
    """Whether to read the edges as directed. Clears `edges.two_way` if the option overrules it."""
    if directed is None:
        if edges.directed is None:
            notes.append(Note(_undeclared_direction(edges), NoteKind.DIRECTION))
        elif edges.two_way is not None:
            notes.append(
                f"Read {counted(edges.two_way.sum(), 'undirected edge')} among the directed, both ways."
            )
        return edges.directed is not False
    if directed and (edges.directed is False or edges.two_way is not None):
        if not edges.ordered_ends:
            notes.append(
                "Undirected edges run both ways despite directed=True: the source has no way to prefer."
            )
            return edges.directed is not False
        text = "The source declares undirected edges, but each was read one way, as directed=True asks."
        notes.append(Note(text, NoteKind.ROUTINE))
    elif not directed and edges.directed:
        text = "The source declares directed edges, but each was read both ways, as directed=False asks."
        notes.append(Note(text, NoteKind.ROUTINE))
    edges.two_way = None
    return directed


def _undeclared_direction(edges: EdgeList) -> str:
    sources = edges.sources
    targets = edges.targets
    if len(sources) > 1 and ((sources <= targets).all() or (sources >= targets).all()):
        return (
            "This looks undirected, as each pair is listed one way only, in sorted order. It was read as "
            "directed; pass directed=False if influence runs both ways."
        )
    return "No direction is declared, so u v was read as: u influences v. For both ways, pass directed=False."


def build_network(
    edges: EdgeList, directed: bool, scheme: Scheme, values: np.ndarray | None, seed: int, notes: list[str]
) -> tuple[Network, np.ndarray | None]:
    """The network, and under "share" each vertex's incoming strength."""
    keys, values = _directed_keys(edges, directed, values, notes)
    listed_count = len(keys)
    if values is None:
        keys.sort()
        keys = keys[firsts(keys)]
    else:
        values = sort_with_values(keys, values)
        keys, values = _merge_repeats(edges, directed, keys, values, scheme)
    if repeats := (listed_count - len(keys)) // (1 if directed else 2):
        how = ", adding up the strengths" if scheme.kind == "share" else ""
        notes.append(f"Merged {counted(repeats, 'repeat')} of an edge{how}.")
    offsets, sources = compress(keys, len(edges.labels))
    del keys
    totals = None
    if values is None:
        values = assign_probabilities(scheme, offsets, seed)
    elif scheme.kind == "share":
        values, totals = _shares(edges.name, offsets, values)
    return ranked_network(offsets, sources, values.astype(np.float32, copy=False)), totals


def _directed_keys(
    edges: EdgeList, directed: bool, values: np.ndarray | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray | None]:
    """A key and a value for each direction of each edge that is not a loop."""
    forward = edges.sources != edges.targets
    if loops := len(forward) - int(np.count_nonzero(forward)):
        notes.append(Note(f"Dropped {counted(loops, 'self-loop')}, and kept every vertex.", NoteKind.ROUTINE))
    sources = edges.sources[forward]
    targets = edges.targets[forward]
    if directed and edges.two_way is None:
        return edge_keys(sources, targets), None if values is None else values[forward]
    back = forward if edges.two_way is None else forward & edges.two_way
    sources = np.concatenate([sources, edges.targets[back]])
    targets = np.concatenate([targets, edges.sources[back]])
    values = None if values is None else np.concatenate([values[forward], values[back]])
    return edge_keys(sources, targets), values


def _merge_repeats(
    edges: EdgeList, directed: bool, keys: np.ndarray, values: np.ndarray, scheme: Scheme
) -> tuple[np.ndarray, np.ndarray]:
    marks = firsts(keys)
    if marks.all():
        return keys, values
    if scheme.kind == "share":
        with np.errstate(over="ignore"):
            return keys[marks], np.add.reduceat(values, np.flatnonzero(marks))
    clashes = ~marks[1:] & (values[1:] != values[:-1])
    if clashes.any():
        place = int(clashes.argmax())
        raise ValueError(_disagreement(edges, directed, keys[place], values[place : place + 2]))
    return keys[marks], values[marks]


def _disagreement(edges: EdgeList, directed: bool, key: np.uint64, pair: np.ndarray) -> str:
    u, v = key_ends(key)
    rows = (edges.sources == u) & (edges.targets == v)
    if not directed or edges.two_way is not None:
        rows |= (edges.sources == v) & (edges.targets == u)
    places = dict.fromkeys(edges.where(row) for row in np.flatnonzero(rows)[:4].tolist())
    source, target = map(shown, labels_at(edges.labels, [u, v]))
    cure = "" if directed else " If each direction has its own probability, read the edges as directed."
    return (
        f"The edge {source} → {target} is repeated with probabilities that disagree, {min(pair)!s} and "
        f'{max(pair)!s} ({"; ".join(places)}). Keep one, or add them up with weights="share:NAME".{cure}'
    )


def _shares(name: str, offsets: np.ndarray, strengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    degrees = np.diff(offsets)
    totals = np.zeros(len(degrees))
    with np.errstate(over="ignore"):
        totals[degrees > 0] = np.add.reduceat(strengths, offsets[:-1][degrees > 0])
    if not np.isfinite(totals).all():
        raise ValueError(f"{name}: the strengths are too large to add up. Scale them down.")
    return strengths / np.repeat(np.where(totals > 0, totals, 1), degrees), totals
