"""The algorithms of the two papers on the halfspace depth, under the papers' names."""
