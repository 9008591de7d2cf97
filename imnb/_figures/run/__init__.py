"""Charts of how a run went: its proof, its time and its buckets."""
