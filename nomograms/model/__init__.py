"""Decides once what the input means, and holds the result: a `Model`."""
