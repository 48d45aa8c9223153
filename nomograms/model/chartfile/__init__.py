"""The format of a chart file: its keys, and its TOML text."""
