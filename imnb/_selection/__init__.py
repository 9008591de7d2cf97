"""Selectors: ways to cover a pool of samples with k vertices, each written as one rank's code."""
