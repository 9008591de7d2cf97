"""Open a path, URL or open file, and choose its reader by what is in it."""

import contextlib
import io
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from imnb_adapters.arrays import arrow_table, from_arrow
from imnb_adapters.downloads import fetch, is_url, url_file_name
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import BrokenFile, MissingFile, shown, suggestion
from imnb_adapters.formats.gexf import read_gexf
from imnb_adapters.formats.graphml import read_graphml
from imnb_adapters.formats.igraph_files import read_gml, read_pajek
from imnb_adapters.formats.matrix_market import read_matrix_market
from imnb_adapters.formats.metis import is_metis, read_metis
from imnb_adapters.formats.node_link import read_node_link
from imnb_adapters.formats.two_blocks import read_delimited
from imnb_adapters.formats.workbook import is_workbook, read_workbook, table_sheet
from imnb_adapters.limits import check_bytes, check_size
from imnb_adapters.request import MATRICES, Request, refuse_table_options
from imnb_adapters.streams import Stream, unpacked
from imnb_adapters.table import Clues, Table
from imnb_adapters.text.decoding import opening_text
from imnb_adapters.text.table import read_text_table

_COMMENTS = r"\s*+(?:[#%].*\n\s*+)*+"
_WHOLE_GRAPH_READERS: dict[str, Callable[[Stream], EdgeList]] = {
    r"(?i)\s*%+\s*MatrixMarket\s+matrix": read_matrix_market,
    r"(?s)\s*<(?!(?i:html|!doctype html))(?:.*<)?(?:\w+:)?graphml[\s>]": read_graphml,
    r"(?s)\s*<(?!(?i:html|!doctype html))(?:.*<)?(?:\w+:)?gexf[\s>]": read_gexf,
    _COMMENTS + r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+){0,5}graph\s*\[': read_gml,
    "(?i)" + _COMMENTS + r"\*(?:network|vertices)\s": read_pajek,
}
_WEB_PAGE = (
    r"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|meta|title|script)[\s>]"
)
_JSON = r'\s*(?:(?:```|//|#).*\n\s*)*+(\{\s*["}]|\[\s*[\[{]|\[\s*\n)'
_OTHER_TEXT = {
    r"\s*<\?xml": "XML, but not GraphML or GEXF",
    _JSON: "JSON",
    r"\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{\s*[^'}\s]": "a Graphviz file",
    r'(?is)\s*"?dl\b"?[\s,;:"]*(n[rcm]?\b[\s,;"]*[=\d]|format\b.*data|(?:\w+ )?labels\b.*data\s*:)': (
        "a UCINET DL file; export it from UCINET as Pajek or Excel"
    ),
    r"(?i)\s*\*(node|tie) (data|properties)": "a UCINET VNA file; export it from UCINET as Pajek or Excel",
    r"(?ms)(?=.*^#\s?(ACTORS|LAYERS|VERTICES)[\s,;]*$).*^#\s?EDGES[\s,;]*$": (
        "a multilayer file in sections; save the rows of #EDGES alone"
    ),
    r"(c\b.*\n)*+p (sp|edge|col|max) \d+ \d+\s": "a DIMACS file",
    r"(?i)\s*nodedef>": "a GDF file",
}
# Protocols 2 and later announce themselves. The first two begin with a list, a dict or a class.
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\(+[dl]p\d+\n|\(*[\]}]q[\0\1]|c[\w.]+\n\w+\n(p\d+\n[(c)]|q[\0\1])")
_NUMPY_FILE = "a NumPy file"
_OTHER_BYTES = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook",
    b"%PDF-": "a PDF document",
    b"\x93NUMPY": _NUMPY_FILE,
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    b"7z\xbc\xaf": "packed with 7-Zip; unpack it first",
    b"{\\rtf": "rich text",
}


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


@contextlib.contextmanager
def opened(source: Any) -> Iterator[Stream]:
    if not is_url(source):
        yield unpacked(_of_path(source) if isinstance(source, str | os.PathLike) else _of_open_file(source))
        return
    path = fetch(source)
    try:
        yield unpacked(_on_disk(path, url_file_name(source)))
    except BrokenFile:
        path.unlink(missing_ok=True)  # so that the next try asks the server again
        raise


def _on_disk(path: Path, name: str) -> Stream:
    size = path.stat().st_size
    check_bytes(size, f"{name} has {size:,} bytes")
    return Stream(name, name, lambda: path.open("rb"), path)


def _of_path(source: Any) -> Stream:
    text = os.fsdecode(source)
    path = Path(os.path.expanduser(text))
    if not text or not os.path.exists(path):
        raise MissingFile(_missing(text, path))
    if path.is_dir():
        raise ValueError(f"{text} is a folder. Name the file of edges in it.")
    stream = _on_disk(path, path.name)
    return stream if path.is_file() else Stream.of_bytes(path.name, stream.content())  # a pipe reads once


def _missing(text: str, path: Path) -> str:
    hint = ""
    if "\n" in text:
        hint = " In Python, pass io.StringIO(text) to read edges from text."
    elif "://" in text:
        hint = " Only http and https addresses are fetched."
    else:
        with contextlib.suppress(OSError, ValueError):
            hint = suggestion(path.name, os.listdir(path.parent))
            hint += "" if path.is_absolute() else f" The current folder is {Path.cwd()}."
    return f"There is no file {shown(text, 200)}.{hint}"


def _of_open_file(file: Any) -> Stream:
    name = getattr(file, "name", None)
    name = os.path.basename(name) if isinstance(name, str) and name else "the open file"
    try:
        content = file.read()
    except UnicodeError:
        raise ValueError(
            f'{name} was opened in the wrong encoding. Pass its path, or open it "rb".'
        ) from None
    except (OSError, EOFError, ValueError) as error:
        raise ValueError(f"Cannot read {name}: {error}") from None
    if not content and isinstance(file, io.IOBase) and file.seekable() and file.tell():
        raise ValueError(f"{name} has already been read to its end. Call seek(0) on it first.")
    return Stream.of_bytes(name, content.encode() if isinstance(content, str) else content)


def read_stream(stream: Stream, request: Request) -> EdgeList:
    edges = _read_by_content(stream, request)
    edges.notes[:0] = dict.fromkeys(stream.notes)
    return edges


def read_stream_table(stream: Stream, clues: Clues) -> Table:
    if is_parquet(stream):
        table = arrow_table(_read_parquet(stream), stream.name)
    else:
        table = read_text_table(table_text(stream, clues), clues)
    table.notes[:0] = dict.fromkeys(stream.notes)
    return table


def is_parquet(stream: Stream) -> bool:
    return stream.head.startswith(b"PAR1\x15")


def table_text(stream: Stream, clues: Clues) -> Stream:
    """The delimited text of a table: the file's own, or that of a workbook's sheet."""
    if is_workbook(stream):
        return table_sheet(stream, clues)
    _refuse_other_formats(stream, opening_text(stream))
    return stream


def _read_by_content(stream: Stream, request: Request) -> EdgeList:
    if is_parquet(stream):
        return from_arrow(_read_parquet(stream), request, stream.name)
    if is_workbook(stream):
        return read_workbook(stream, request)
    text = opening_text(stream)
    if re.match(_JSON, text):
        return read_node_link(stream, request)
    reader = next((reader for start, reader in _WHOLE_GRAPH_READERS.items() if re.match(start, text)), None)
    if reader is None:
        _refuse_other_formats(stream, text)
        reader = read_metis if request.leaves_open and is_metis(stream, text) else None
    if reader is None:
        return read_delimited(stream, request)
    if reader is read_matrix_market:
        refuse_table_options(request, stream.name, MATRICES)
        return read_matrix_market(stream, request.layout)
    refuse_table_options(request, stream.name)
    return read_pajek(stream, request.where) if reader is read_pajek else reader(stream)


def _refuse_other_formats(stream: Stream, text: str) -> None:
    if re.match(_WEB_PAGE, text):
        raise BrokenFile(
            f"{stream.name}, line 1: this is a web page (HTML), not the data. Use the link to the raw file."
        )
    if text.startswith("version https://git-lfs"):
        raise BrokenFile(f"{stream.name} is a Git LFS pointer, not the data. Run `git lfs pull`.")
    if _PICKLE.match(stream.head):
        raise ValueError(
            f"{stream.name} is a pickle, which is never opened, as it could run code. Export its edges as "
            "CSV. In Python, if you trust it, unpickle it yourself and pass the graph."
        )
    kinds = [kind for magic, kind in _OTHER_BYTES.items() if stream.head.startswith(magic)]
    kinds += [kind for start, kind in _OTHER_TEXT.items() if re.match(start, text)]
    if kinds:
        cure = " In Python, pass numpy.load(path) in its place." * (kinds[0] == _NUMPY_FILE)
        raise ValueError(
            f"{stream.name} is {kinds[0]}. The formats read are text edge lists, CSV, xlsx, Parquet, "
            f"Matrix Market, GML, GraphML, GEXF, node-link JSON, Pajek, SIF and METIS.{cure}"
        )


def _read_parquet(stream: Stream) -> pa.Table:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(stream.path or pa.BufferReader(stream.content())) as file:
            check_size(stream.name, 0, file.metadata.num_rows)
            table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise BrokenFile(f"{stream.name} is a cut-off or damaged Parquet file: {error}") from None
    return table
