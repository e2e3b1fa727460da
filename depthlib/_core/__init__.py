"""What every depth shares: input checks, the rule for ties, threads and vectors."""
