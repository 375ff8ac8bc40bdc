"""`compare`, `table`, `audit_paper` and `load_runs`, and the objects that they return.

They read a caller's arguments, have `experiments` compute what the store lacks, and hand the runs
to `report` or `audit`. The commands are shells over them.
"""
