"""Problems: the interface, the benchmarks, the real-world problems, and the metrics."""
