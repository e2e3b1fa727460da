"""The analysis of a user's table, behind the commands and notebooks/own_data.ipynb."""
