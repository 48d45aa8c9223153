"""Charts that are read in several steps, through turning lines."""
