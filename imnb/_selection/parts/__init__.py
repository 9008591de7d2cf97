"""What the selectors are built from."""
