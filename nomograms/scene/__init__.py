"""A finished sheet as plain data."""
