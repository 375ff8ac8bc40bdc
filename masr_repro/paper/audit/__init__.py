"""Which published numbers hold, and why the others do not.

`verdicts` judges a cell, `causes` explains a miss, and `findings` has one module per finding.
`markdown`, `page`, `terminal` and `records` are the formats. It reads stored runs, and starts none.
"""
