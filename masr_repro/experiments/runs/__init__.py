"""Experiments and their jobs: what identifies a run, and running many in parallel."""
