"""Feature selection: the problem, its folds and estimators, and the equivalent subsets."""
