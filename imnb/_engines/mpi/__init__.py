"""The communicator that ranks use, over mpi4py."""
