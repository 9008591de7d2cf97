"""Where a job runs: this process, an MPI communicator or ipyparallel engines."""
