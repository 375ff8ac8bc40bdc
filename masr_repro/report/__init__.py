"""From runs to what a reader sees: statistics, tables and figures.

`columns`, `comparison` and `scoring` choose the runs and their scores. `tables` tests them, and
`render`, `latex` and `terminal` are the formats. `single_run` reports one result. It reads the
store, and never writes to it; `figures` and `spot_check` repeat stored runs.
"""
