"""The run store: its rows, its files and the runs' traces."""
