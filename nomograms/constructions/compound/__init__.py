"""Charts that join several grids, or grids and scales."""
