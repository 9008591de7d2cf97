"""Read a file."""

from pathlib import Path
from typing import Any

from imnb_adapters.arrays import from_pandas
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import MissingFile
from imnb_adapters.tables import Ends


def read_file(source: Any, ends: Ends) -> EdgeList:
    import pandas as pd

    path = Path(source)
    if not path.exists():
        raise MissingFile(f"There is no file {path}.")
    csv = ".csv" in path.suffixes
    frame = pd.read_csv(path) if csv else pd.read_csv(path, sep=r"\s+", comment="#", header=None)
    edges = from_pandas(frame, ends)
    edges.name = path.name
    return edges
