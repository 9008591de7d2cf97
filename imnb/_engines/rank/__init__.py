"""A rank's side of a job: receive the order and the graph, run, stop."""
