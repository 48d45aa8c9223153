"""Functions that a formula may call by name: tables of values, and Python functions."""
