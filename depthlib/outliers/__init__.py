"""Outliers in any dimension. Import `find_outliers` from `depthlib` itself.

The method is our own, and docs/outliers.md describes it. Each step has a module:

1. `_clusters` cuts the table along its valleys, if several centres are asked for.
2. `_starts` draws a few tight halves of each cluster.
3. `_clean` grows each until a gap stops it. The smallest result is the set of clean rows.
4. `_scatter` scores any row against the clean rows, and `_gaps` a row with missing cells.
5. `_cells` scores each cell against the rest of its row, and finds the odd ones.
6. `_cutoff` turns a false alarm rate into a cutoff, and `_long_tail` allows for skew.
7. `_shapes` warns where the rows are not as that cutoff assumes.

A constant that is called *tuned* here was chosen by trial with these tables in view: the
simulated ones of notebooks/outliers.ipynb; hbk, starsCYG, bushfire and octane; and those of
benchmarks/outliers.py and benchmarks/clusters.py. So none of them is an independent test.
"""
