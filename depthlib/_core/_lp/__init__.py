"""Linear programs with few rows, under the rule for ties."""
