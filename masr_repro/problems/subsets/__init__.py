"""The parts of feature selection: folds, estimators, errors, tests and the equivalent subsets."""
