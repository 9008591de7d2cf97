"""Influence followed forward through live-edge worlds. Nothing here is shared with the reverse sampler."""
