"""What the kernels stand on: scaled columns, the rule for ties, threads and vectors."""
