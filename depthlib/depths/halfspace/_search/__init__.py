"""The default method beyond the plane: branch and bound over directions or points."""
