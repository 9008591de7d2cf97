"""Matrix Market files, through SciPy."""

import io
import re

from imnb_adapters.arrays import from_sparse
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.limits import check_size
from imnb_adapters.streams import Stream
from imnb_adapters.text.decoding import whole_text

_BANNER = re.compile(
    rb"\s*%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric)",
    re.I,
)
_SIZES = re.compile(rb"(?:\s*+%.*)*+\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*\n")


def read_matrix_market(stream: Stream, layout: str | None = None) -> EdgeList:
    import scipy.io
    import scipy.sparse

    text = whole_text(stream)
    name = stream.name
    if not (banner := _BANNER.match(text)):
        raise ValueError(
            f"{name}, line 1: a graph's matrix is real, integer or pattern, and general or symmetric."
        )
    if not (sizes := _SIZES.match(text, banner.end())):
        raise ValueError(f"{name}: the line with the numbers of rows, columns and entries is missing.")
    storage, values, symmetry = (word.lower() for word in banner.groups())
    rows = int(sizes[1])
    columns = int(sizes[2])
    dense = storage == b"array"
    symmetric = symmetry == b"symmetric"
    check_size(name, max(rows, columns), rows * columns if dense else int(sizes[3] or 0))
    # Called general, a symmetric matrix stays the triangle that is listed: each undirected edge once.
    # Called real, a fraction in a matrix of integers is not cut to a whole number.
    words = (storage, values if values == b"pattern" else b"real", symmetry if dense else b"general")
    padding = b"%\n" * (text.count(b"\n", 0, sizes.start(1)) - 1)  # keeps the lines' numbers
    _check_entries(name, text, sizes.end(), 1 if dense else 2 if values == b"pattern" else 3)
    try:
        tidied = b"%%MatrixMarket matrix " + b" ".join(words) + b"\n" + padding + text[sizes.start(1) :]
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(tidied)))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"{name} is not valid Matrix Market. {error}") from None
    edges = from_sparse(scipy.sparse.tril(matrix) if dense and symmetric else matrix, name, 1, layout)
    if edges.directed is None:
        edges.directed = not symmetric
        edges.ordered_ends = not symmetric
    if values == b"pattern":
        edges.columns = []
    return edges


def _check_entries(name: str, text: bytes, start: int, width: int) -> None:
    """SciPy ignores whatever follows the part of a line that it understands, so 0,5 would be 0."""
    value = rb"[-+]?(?:[\d.]++(?:[eE][-+]?\d++)?|(?i:nan|inf))"
    entry = {1: value, 2: rb"\d++[ \t]++\d++", 3: rb"\d++[ \t]++\d++[ \t]++" + value}[width]
    good = re.compile(rb"(?:[ \t]*+(?:" + entry + rb")?[ \t]*+\n)*+").match(text, start)
    if good and good.end() < len(text):
        line = text.count(b"\n", 0, good.end()) + 1
        raise ValueError(f"{name}, line {line:,}: by the banner, an entry is {width} plain numbers.")
