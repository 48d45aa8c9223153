"""Formulas: parsing, inversion, separation, tables and units. Nothing here knows of paper."""
