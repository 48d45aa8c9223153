"""Fits geometry to a page, letters it, and gives a scene of plain marks in millimetres."""
