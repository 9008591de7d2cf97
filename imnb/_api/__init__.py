"""The public functions: check the input, run a job on the ranks and label the answer."""
