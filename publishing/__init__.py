"""What only `nox -s publish` needs. It is not installed with the package."""
