"""Reverse-reachable samples: drawing them, keeping them and scoring seeds on them."""
