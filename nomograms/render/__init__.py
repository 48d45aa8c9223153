"""Writes a scene: to PDF with reportlab, and to an Axes, SVG or PNG with matplotlib."""
