"""The graph: its labels, its probabilities and its saved form."""
