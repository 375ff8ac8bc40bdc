"""Any algorithm that is written for PlatEMO, run under MATLAB or Octave while we evaluate.

`algorithm` finds and runs the class, `interpreter` talks to `reference/bridge`, and `keeper` ends
the process.
Like every algorithm it sees only the `Run`, and knows nothing of problems or metrics.
"""
