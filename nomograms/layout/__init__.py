"""Puts scales, families and their numbers on paper without collisions."""
