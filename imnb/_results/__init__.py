"""What users get back, and its file format."""
