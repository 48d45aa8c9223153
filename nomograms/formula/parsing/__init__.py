"""Turns the text of a formula, in any of its notations, into expressions."""
