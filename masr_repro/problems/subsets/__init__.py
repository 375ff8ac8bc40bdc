"""The parts of `FeatureSelection`: folds, estimators, errors, tests and the equivalent subsets.

`judge` gives the search a subset's error. Afterwards `analysis` tests what the search found, and
returns `findings`. It uses scikit-learn, and knows nothing of the algorithm that searched.
"""
