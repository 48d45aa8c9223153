"""Geometry that several constructions share."""
