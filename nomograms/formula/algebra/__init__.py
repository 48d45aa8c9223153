"""Expressions and equations, and the exact operations on them."""
