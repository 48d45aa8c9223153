"""The paper being drawn on: what occupies it, and how things are lettered."""
