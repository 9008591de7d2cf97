"""Files beside the notebook. An upload becomes one, so that a cell can read it again."""

import contextlib
import itertools
import os
import re
import tempfile
from pathlib import Path

_UPLOADS = "uploads"
_FOLDERS = ("", "data", _UPLOADS)
_DATA = re.compile(
    r"(?i)[^.].*\.(csv|tsv|txt|edges|edgelist|xlsx|parquet|graphml|gexf|gml|net|mtx|imnb|gz|bz2|xz|zip)"
)
_MOST_LOOKED_AT = 2000  # names in a folder, which is listed again after every cell
_MOST_LISTED = 200
_LONGEST_NAME = 200  # bytes, which leaves a file system room for a number


def data_files() -> list[str]:
    paths = []
    for folder in _FOLDERS:
        with contextlib.suppress(OSError), os.scandir(folder or ".") as entries:
            names = (entry.name for entry in itertools.islice(entries, _MOST_LOOKED_AT) if entry.is_file())
            paths += [Path(folder, name).as_posix() for name in sorted(filter(_DATA.fullmatch, names))]
    return paths[:_MOST_LISTED]


def keep_upload(name: str, content: bytes) -> str:
    """Its path. Where the notebook's folder is read-only, it goes to a temporary one."""
    name = _plain_name(name)
    try:
        return _kept_in(Path(_UPLOADS), name, content)
    except OSError:
        return _kept_in(Path(tempfile.mkdtemp(prefix="imnb-")), name, content)


def _plain_name(name: str) -> str:
    """The name comes from the browser. It must stay in the folder, and fit on a magic's line."""
    last = re.split(r"[/\\]", name)[-1]
    plain = re.sub(r'[\x00-\x1f\x7f"<>:|?*]', "_", last)
    return plain.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore").strip(". ") or "upload"


def _kept_in(folder: Path, name: str, content: bytes) -> str:
    """Another file of that name is left alone, as an earlier run's cell may read it."""
    folder.mkdir(exist_ok=True)
    stem, dot, suffixes = name.partition(".")
    path = folder / name
    number = 1
    while os.path.lexists(path):
        if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
            return path.as_posix()
        number += 1
        path = folder / f"{stem}-{number}{dot}{suffixes}"
    with path.open("xb") as file:
        file.write(content)
    return path.as_posix()
