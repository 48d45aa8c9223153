"""The ranges over which a formula is charted."""
