"""Random graphs, as sorted keys (see `rows`) with no loops and no repeats."""

import numpy as np

from imnb._graph.rows import edge_keys, firsts

_BLOCK = 1 << 16


def attachment_keys(n: int, links: int, random: np.random.Generator) -> np.ndarray:
    """Each newcomer copies ends of earlier edges, which favours high degree (Batagelj and Brandes, 2005)."""
    newcomers = np.repeat(np.arange(1, n, dtype=np.uint32), links)
    # End 2e is edge e's newcomer and end 2e + 1 its pick. The first newcomer picks vertex 0, written -2.
    ends = random.integers(np.maximum(2 * links * (newcomers.astype(np.int64) - 1), 1))
    ends[:links] = -2
    while len(copies := np.flatnonzero(ends % 2)):
        ends[copies] = ends[ends[copies] // 2]
    return _pair_keys(newcomers, (ends // 2 // links + 1).astype(np.uint32))


def community_keys(
    n: int, communities: int, degree: float, mixing: float, random: np.random.Generator
) -> np.ndarray:
    sources = random.integers(n, size=round(n * degree / 2))
    borders = -(-np.arange(communities + 1) * n // communities)
    groups = sources * communities // n
    first = borders[groups]
    size = np.diff(borders)[groups]
    inside = first + (sources - first + random.integers(1, np.maximum(size, 2))) % size
    outside = (first + size + random.integers(np.maximum(n - size, 1))) % n
    targets = np.where(random.random(len(sources)) < mixing, outside, inside)
    return _pair_keys(sources.astype(np.uint32), targets.astype(np.uint32))


def rmat_keys(n: int, m: int, random: np.random.Generator) -> np.ndarray:
    """Exactly m edges: loops and repeats are drawn again."""
    levels = (n - 1).bit_length()
    vertex_of = (random.permutation(1 << levels) % n).astype(np.uint32)
    keys = _distinct(_rmat_draws(vertex_of, m, random))
    while missing := m - len(keys):
        fresh = _distinct(_rmat_draws(vertex_of, 2 * missing + m // 16 + 64, random))
        if len(keys):
            fresh = fresh[keys[np.searchsorted(keys, fresh).clip(max=len(keys) - 1)] != fresh]
        keys = np.concatenate([keys, random.permutation(fresh)[:missing]])
        keys.sort()
    return keys


def _rmat_draws(vertex_of: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    keys = np.empty(count, dtype=np.uint64)
    filled = 0
    for start in range(0, count, _BLOCK):
        rows, columns = np.zeros((2, min(_BLOCK, count - start)), dtype=np.uint32)
        for _ in range(len(vertex_of).bit_length() - 1):
            percent = random.integers(100, size=len(rows), dtype=np.uint16)
            lower = percent >= 76  # the quadrants take 57, 19, 19 and 5 in a hundred
            rows += rows + lower
            columns += columns + ((percent >= 57) ^ lower ^ (percent >= 95))
        sources = vertex_of[rows]
        targets = vertex_of[columns]
        block = edge_keys(sources, targets)[sources != targets]
        keys[filled : filled + len(block)] = block
        filled += len(block)
    return keys[:filled]


def _pair_keys(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return _distinct(edge_keys(np.minimum(first, second), np.maximum(first, second))[first != second])


def _distinct(keys: np.ndarray) -> np.ndarray:
    keys.sort()
    return keys[firsts(keys)]
