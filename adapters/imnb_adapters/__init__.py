"""Read any source of a graph into labelled edge arrays. Nothing here knows of influence."""

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.sources import read_edges

__all__ = ["Column", "EdgeList", "read_edges"]
