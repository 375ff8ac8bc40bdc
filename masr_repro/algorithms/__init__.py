"""The algorithms and their operators. They know nothing of problems, metrics or files."""
