"""Finding MPI, starting and stopping engines, and cleaning up after a killed kernel."""
