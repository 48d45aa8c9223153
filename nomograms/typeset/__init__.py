"""Fonts, lettering, formulas and numerals."""
