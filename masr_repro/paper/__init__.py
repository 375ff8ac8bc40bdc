"""Checking the paper: its printed cells, its tables and figures, and the audit."""
