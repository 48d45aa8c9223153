"""Reads a table of values from a CSV file or a workbook, as a chart."""
