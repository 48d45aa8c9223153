"""Reads and writes the pixels of pages."""
