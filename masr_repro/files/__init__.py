"""Readers and writers of users' files: graphs, data sets, results, checkpoints and Python code.

`graphs` and `labelled` tell a file's format, and every text reader starts in `text`. `writing`
writes files whole or not at all. They deal in arrays and names, and know no problem or algorithm.
"""
