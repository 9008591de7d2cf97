"""What every rank runs for maximize, evaluate, sweep and simulate, and the accounts of each answer."""
