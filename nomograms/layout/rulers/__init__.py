"""Draws single scales, with their ticks and numbers."""
