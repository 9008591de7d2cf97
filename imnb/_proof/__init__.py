"""The certificate: concentration bounds, bounds on any cover, and scoring on fresh samples."""
