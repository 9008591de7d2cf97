"""Vertex attributes as a pandas frame, and as bytes in a saved graph."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
from imnb_adapters.errors import shown

from imnb._graph.label_codec import decode_label, encode_label
from imnb._graph.labels import Labels


def attribute_frame(labels: Labels, attributes: dict[str, Any], index_name: str) -> Any:
    import pandas

    def series(values: Any) -> Any:
        if isinstance(values, list):
            return pandas.Series(np.fromiter(values, object, len(values)), dtype=object)
        # With a gap among them, integers would turn into floats and booleans into objects.
        nullable = {pa.int64(): pandas.Int64Dtype(), pa.bool_(): pandas.BooleanDtype()}
        return values.to_pandas(types_mapper=nullable.get if values.null_count else None)

    columns = {name: series(values) for name, values in attributes.items()}
    frame = pandas.DataFrame(columns, index=pandas.RangeIndex(len(labels)), copy=True)
    frame.index = pandas.Index(labels.tolist(), name=index_name, tupleize_cols=False)
    return frame


def encode_attributes(attributes: dict[str, Any], notes: list[str]) -> tuple[list[str], np.ndarray]:
    """An Arrow stream with a column for each, and the names of those that it holds as JSON text."""
    columns = dict(attributes)
    as_json = []
    for name, values in attributes.items():
        if isinstance(values, list):
            inexact: list[Any] = []
            columns[name] = pa.array([json.dumps(_encode(one, inexact)) for one in values], pa.large_string())
            as_json.append(name)
            if inexact:
                kind = type(inexact[0]).__name__
                notes.append(f"The {kind} values of the vertex attribute {shown(name)} were saved as text.")
    table = pa.table(columns)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return as_json, np.frombuffer(sink.getvalue(), np.uint8)


def decode_attributes(as_json: list[str], content: np.ndarray) -> dict[str, Any]:
    table = pa.ipc.open_stream(pa.py_buffer(content)).read_all()
    table.validate(full=True)
    return {
        name: [_decode(json.loads(text)) for text in column.to_pylist()]
        if name in as_json
        else column.combine_chunks()
        for name, column in zip(table.column_names, table.columns, strict=True)
    }


def _encode(value: Any, inexact: list[Any]) -> Any:
    if value is None:
        return None
    if isinstance(value, np.ndarray):
        value = value.tolist()
    for kind in (list, tuple, set):
        if isinstance(value, kind):
            return {kind.__name__: [_encode(part, inexact) for part in value]}
    if isinstance(value, dict):
        return {"dict": [_encode(item, inexact) for item in value.items()]}
    try:
        return encode_label(value)
    except ValueError:
        inexact.append(value)
        return str(value)


def _decode(value: Any) -> Any:
    for kind in (list, tuple, set, dict):
        if isinstance(value, dict) and kind.__name__ in value:
            return kind(map(_decode, value[kind.__name__]))
    return None if value is None else decode_label(value)
