"""What every rank needs: compiled kernels, threads, a communicator, cancellation and clocks."""
