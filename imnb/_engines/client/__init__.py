"""The caller's side of a job: connect to the engines, check them, wait, and relay their news."""
