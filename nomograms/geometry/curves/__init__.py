"""Traces curves, and families of them."""
