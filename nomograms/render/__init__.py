"""Writes a scene: as PDF, SVG or PNG, or into an Axes or a reportlab document."""
