"""Draws grids, with their axes and their families of lines."""
