"""Reverse-reachable (RR) samples drawn and kept by processor threads."""
