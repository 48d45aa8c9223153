"""Finds the strokes of a scan, and the values that they stand for."""
