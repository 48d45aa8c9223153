"""What stands around a chart: its title, border, key and instructions."""
