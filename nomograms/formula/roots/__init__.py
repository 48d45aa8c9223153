"""Solves equations: by inversion where that is possible, and otherwise numerically."""
