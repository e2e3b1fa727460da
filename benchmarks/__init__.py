"""Speed beside the peers. `make bench` runs it; docs/performance.md holds the figures."""
