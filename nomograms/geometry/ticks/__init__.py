"""Chooses the values that get a tick, a line or a number."""
