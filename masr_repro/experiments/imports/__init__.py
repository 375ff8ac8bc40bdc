"""Outside runs as rows of a store: PlatEMO's result files, and tables of scores."""
