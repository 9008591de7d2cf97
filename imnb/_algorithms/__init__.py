"""Algorithms: how many samples to draw, and what can be proved of the answer."""
