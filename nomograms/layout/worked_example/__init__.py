"""Chooses a worked example, and traces it on the chart."""
