"""The algorithms: one file for each value of `algorithm=`, or for a family of them."""
