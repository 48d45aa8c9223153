"""Lays a reconstruction over a scan, and judges how well they agree."""
