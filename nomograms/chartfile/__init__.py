"""Chart files: their keys, reading and writing them, and binding them to a formula."""
