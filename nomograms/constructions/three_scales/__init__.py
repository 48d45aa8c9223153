"""Charts that are read with one straight line across their scales."""
