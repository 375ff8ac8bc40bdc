"""The benchmarks whose Pareto sets are known."""
