"""`Result.report`: one HTML file, for a reader who has no Python."""
