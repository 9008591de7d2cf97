"""Pictures of the graph: its seeds, its communities and its cascades."""
