"""What can stand in the place of a formula: a table, a Python function or a fitted model."""
