"""Points charts, and the points as numbers."""
