"""Scales, graduation, families and frames, with no knowledge of fonts."""
