"""Turns a fitted model into a formula, from its predictions alone."""
