"""Shorthand for the tests of the readers."""

from masr_repro.files.labelled import as_labelled


def read_labelled(path, **options):
    """Return a file's samples, and what was read."""
    return as_labelled(path, None, options)
