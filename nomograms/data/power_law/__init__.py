"""Fits a power law to measurements, judges it and charts it. No other part of the package imports scipy."""
