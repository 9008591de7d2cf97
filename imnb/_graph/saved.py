"""The binary form of a graph, which is mapped into memory and not parsed.

Little-endian: the magic bytes, the version (uint32), a CRC-32 of all that follows the prefix
(uint32) and the length of the header (uint64); a JSON header; then the arrays that the header lists, in
that order, each starting at a multiple of 64 bytes.

Version 2 adds the vertex attributes, as an Arrow stream in the array "attributes", and dates as labels.
Version 3 adds the kinds of the notes.
"""

import json
import mmap
import os
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from imnb_adapters.edge_list import LabelStore
from imnb_adapters.errors import BrokenFile
from imnb_adapters.notes import kinds_by_text, with_kinds
from imnb_adapters.streams import Stream

from imnb._graph.attributes import decode_attributes, encode_attributes
from imnb._graph.contents import Contents
from imnb._graph.label_codec import decode_label, encode_label
from imnb._graph.labels import Labels, text_arrays
from imnb._graph.network import Network
from imnb._graph.old_notes import kinds_of_old_notes
from imnb._graph.schemes import Scheme
from imnb._runtime.files import atomic_write

MAGIC = b"\x89IMNB\r\n\x1a"
VERSION = 3
_PREFIX = struct.Struct("<8sIIQ")
_ALIGNMENT = 64
_TYPES = {
    "offsets": "<i8",
    "sources": "<u4",
    "probabilities": "<f4",
    "strengths": "<f8",
    "integer_labels": "<i8",
    "text_offsets": "<i8",
    "text": "u1",
    "json_labels": "u1",
    "attributes": "u1",
}


def save_graph(graph: Contents, path: str | os.PathLike[str]) -> None:
    network = graph._network
    scheme = graph._scheme
    arrays = {"offsets": network.offsets, "sources": network.sources, "probabilities": network.probabilities}
    arrays |= _label_arrays(graph._labels._store)
    if graph._strengths is not None:
        arrays["strengths"] = graph._strengths
    notes = list(graph._notes)
    json_attributes = list[str]()
    if graph._attributes:
        json_attributes, arrays["attributes"] = encode_attributes(graph._attributes, notes)
    facts = {
        "name": graph._name,
        "directed": graph._directed,
        "weights": {"kind": scheme.kind, "parameters": scheme.parameters, "column": scheme.column},
        "weight_seed": graph._options["weight_seed"],
        "labelled_by": graph._labelled_by,
        "json_attributes": json_attributes,
        "notes": notes,
        "weight_notes": graph._weight_notes,
        "note_kinds": kinds_by_text([*notes, *graph._weight_notes]),
        "arrays": [[name, len(array)] for name, array in arrays.items()],
    }
    header = json.dumps(facts).encode()
    checksum = 0
    with atomic_write(path) as file:
        file.seek(_PREFIX.size)
        for part in _parts(header, arrays):
            checksum = zlib.crc32(part, checksum)
            file.write(part)
        file.seek(0)
        file.write(_PREFIX.pack(MAGIC, VERSION, checksum, len(header)))


def _parts(header: bytes, arrays: dict[str, np.ndarray]) -> Iterator[Any]:
    yield header
    end = _PREFIX.size + len(header)
    for name, array in arrays.items():
        yield bytes(-end % _ALIGNMENT)
        yield np.ascontiguousarray(array, _TYPES[name]).data
        end += -end % _ALIGNMENT + array.nbytes


def _label_arrays(store: LabelStore) -> dict[str, np.ndarray]:
    if isinstance(store, np.ndarray):
        return {"integer_labels": store}
    if isinstance(store, list):
        return {"json_labels": np.frombuffer(json.dumps(list(map(encode_label, store))).encode(), np.uint8)}
    offsets, text = text_arrays(store)
    return {"text_offsets": offsets, "text": text}


def is_saved(stream: Stream) -> bool:
    return stream.head.startswith(MAGIC)


def open_graph(stream: Stream, source: str | None) -> Contents:
    """Map the file read-only, so that every process on a host shares one copy."""
    content: Any
    if stream.path is None:
        content = stream.content()
    else:
        with stream.open() as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    damaged = BrokenFile(f"{stream.name} is a saved graph that is cut off or damaged. Save or copy it again.")
    if len(content) < _PREFIX.size:
        raise damaged
    _, version, checksum, header_size = _PREFIX.unpack_from(content)
    if not 1 <= version <= VERSION:
        raise ValueError(
            f"{stream.name} has format version {version}, and this imnb reads up to version {VERSION}. "
            "Upgrade imnb, or load the original source."
        )
    if zlib.crc32(memoryview(content)[_PREFIX.size :]) != checksum:
        raise damaged
    try:
        facts = json.loads(content[_PREFIX.size : _PREFIX.size + header_size])
        return _graph(facts, _arrays(content, _PREFIX.size + header_size, facts["arrays"]), source)
    except (
        ValueError,
        KeyError,
        TypeError,
        IndexError,
        OverflowError,
        RecursionError,
        OSError,
        pa.ArrowException,
    ):
        raise damaged from None


def _arrays(content: Any, start: int, listing: list[Any]) -> dict[str, np.ndarray]:
    arrays = {}
    for name, length in listing:
        start += -start % _ALIGNMENT
        arrays[name] = np.frombuffer(content, _TYPES[name], length, start)
        start += arrays[name].nbytes
    return arrays


def _graph(facts: dict[str, Any], arrays: dict[str, np.ndarray], source: str | None) -> Contents:
    network = Network(arrays["offsets"], arrays["sources"], arrays["probabilities"])
    labels = Labels(_label_store(arrays))
    strengths = arrays.get("strengths")
    weights = facts["weights"]
    if not _is_sound(network) or len(labels) != network.n:
        raise ValueError
    seed = int(facts["weight_seed"])
    scheme = Scheme(weights["kind"], tuple(weights["parameters"]), weights["column"])
    scheme.describe(seed)  # fails for a scheme that does not exist
    options = {"source": source, "directed": None, "weights": None, "columns": None, "weight_seed": seed}
    if (kinds := facts.get("note_kinds")) is None:
        kinds = kinds_of_old_notes([*facts["notes"], *facts["weight_notes"]])
    notes, weight_notes = (tuple(with_kinds(facts[key], dict(kinds))) for key in ("notes", "weight_notes"))
    name = str(facts["name"])
    directed = bool(facts["directed"])
    attributes = {}
    if "attributes" in arrays:
        attributes = decode_attributes(facts["json_attributes"], arrays["attributes"])
    if any(len(values) != network.n for values in attributes.values()):
        raise ValueError
    contents = Contents(network, labels, name, directed, scheme, options, notes, weight_notes, strengths)
    return replace(contents, _attributes=attributes, _labelled_by=facts.get("labelled_by"))


def _label_store(arrays: dict[str, np.ndarray]) -> LabelStore:
    if "integer_labels" in arrays:
        return arrays["integer_labels"]
    if "json_labels" in arrays:
        return list(map(decode_label, json.loads(arrays["json_labels"].tobytes())))
    offsets = arrays["text_offsets"]
    text = arrays["text"]
    store = pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))
    store.validate(full=True)
    return store


def _is_sound(network: Network) -> bool:
    """Kernels check no bounds, so a file that another program wrote must not lead them astray."""
    offsets = network.offsets
    p = network.probabilities
    if network.n < 1 or offsets[0] != 0 or not offsets[-1] == network.m == len(p):
        return False
    in_range = network.m == 0 or (network.sources.max() < network.n and p.min() >= 0 and p.max() <= 1)
    return bool(in_range and (offsets[1:] >= offsets[:-1]).all())
