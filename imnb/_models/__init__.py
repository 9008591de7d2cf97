"""Diffusion models. Each is one value, which says all that the rest of imnb may ask of it."""
