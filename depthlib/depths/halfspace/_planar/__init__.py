"""The halfspace depth on the line and in the plane."""
