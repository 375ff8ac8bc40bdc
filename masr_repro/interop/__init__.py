"""Other programs: pymoo's problems, a selector for scikit-learn, and runs to import.

`imports` turns PlatEMO's result files and tables of scores into rows for a store. pymoo and mat-io
are optional, so only the functions that need them import them.
"""
