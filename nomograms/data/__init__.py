"""Users' own numbers: CSV files, tables of cases, and fitted laws."""
