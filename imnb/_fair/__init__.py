"""`fair=`: the seeds that do the most for the group that is reached least (Tsang et al., 2019)."""
