"""Read any source of a graph into labelled edge arrays. Nothing here knows of influence."""

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.sources import read_edges, read_table
from imnb_adapters.table import Table

__all__ = ["Column", "EdgeList", "Table", "read_edges", "read_table"]
