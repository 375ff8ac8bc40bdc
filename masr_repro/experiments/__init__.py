"""Many runs: what to run, running it in parallel, and keeping the results.

`paper` and `published` hold the paper's settings and tables as data, and `plan`, `studies`,
`evidence`, `readings` and `scout` our own experiments. `runner` executes `jobs`, and `store` keeps
their `rows` and `traces`. `sources` notices changes in a user's code. It makes no table.
"""
