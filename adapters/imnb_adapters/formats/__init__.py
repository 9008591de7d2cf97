"""File formats with a grammar of their own."""
