"""Several pages made from plates: the atlas, tiles, and bleed."""
