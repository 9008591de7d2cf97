"""Compiling the kernels of a first run in the background. No answer depends on it."""
