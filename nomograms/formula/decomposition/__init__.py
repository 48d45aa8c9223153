"""Rewrites a formula in the forms that the constructions can draw."""
