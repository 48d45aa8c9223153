"""Reads a scene as a person would. It knows no construction, and sees the formula only through a solver."""
