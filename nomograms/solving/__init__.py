"""Solves a model for whichever variables are missing."""
