"""The Python functions that the commands `compare`, `table` and `audit` are shells over."""
