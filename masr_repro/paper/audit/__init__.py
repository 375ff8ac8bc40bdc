"""Which of the paper's claims and numbers hold, and why the others do not.

`claims` tests a claim, `verdicts` judges a cell, `causes` explains a miss, and `findings` has the
evidence by topic. `pages` writes the article and the page, and `auditing` is what a user calls.
The audit reads stored runs, and starts none.
"""
