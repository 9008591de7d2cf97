"""Edge probabilities from a log of who acted in which cascade, and when."""
