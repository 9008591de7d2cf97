"""The panel reads a graph when it is picked and again for each run. A file is read only once."""

import os
import threading
from typing import Any

from imnb._graph.graph import Graph
from imnb._notebook.sources import Source


class Loader:
    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._latest: tuple[object, Graph] | None = None

    def load(self, source: Source, **options: Any) -> Graph:
        if (key := _key(source, options)) is None:
            return source.load(**options)
        with self._turn:
            if self._latest is None or self._latest[0] != key:
                self._latest = None  # frees its memory first
                self._latest = key, source.load(**options)
            return self._latest[1]


def _key(source: Source, options: dict[str, Any]) -> object:
    """None unless all comes from files: a variable can change unseen."""
    paths = [source.value, *([options["vertices"]] if "vertices" in options else [])]
    if not all(isinstance(path, str) and os.path.isfile(path) for path in paths):
        return None
    files = [(status.st_ino, status.st_size, status.st_mtime_ns) for status in map(os.stat, paths)]
    return paths, files, repr(sorted(options.items()))
