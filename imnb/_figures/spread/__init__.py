"""Charts of how far seeds reach."""
