"""Charts of curves on ruled paper."""
