"""Differences between plates, and scans laid under their reconstructions."""
