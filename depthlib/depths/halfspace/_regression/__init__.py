"""The regression depth, and the search for the deepest fit."""
