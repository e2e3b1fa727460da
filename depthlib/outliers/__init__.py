"""Outliers in any dimension. Import `find_outliers` from `depthlib` itself.

The method is our own. It has four steps, each in a module:

1. `_starts` draws a few tight halves of the table.
2. `_clean` grows each until a gap stops it. The smallest result is the set of clean rows.
3. `_scatter` scores any row against the clean rows, each of those without itself.
4. `_cutoff` turns a false alarm rate into a cutoff for that score.

A constant that is called *tuned* here was chosen by trial with these tables in view: the
simulated ones of notebooks/outliers.ipynb; hbk, starsCYG, bushfire and octane; and the labelled
ones of benchmarks/outliers.py. So none of them is an independent test.
"""
