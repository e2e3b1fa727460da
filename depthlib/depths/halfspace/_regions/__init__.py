"""Tukey regions and the Tukey median, by cutting planes."""
