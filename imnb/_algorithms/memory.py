"""Kept until the doctor imports it from its new place."""

from imnb._sampling.memory import readable as readable
