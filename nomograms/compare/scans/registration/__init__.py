"""Finds where a reconstruction lies on a scan."""
