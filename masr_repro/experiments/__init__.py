"""Any algorithms on any problems: their runs, the store, imported runs and tables."""
