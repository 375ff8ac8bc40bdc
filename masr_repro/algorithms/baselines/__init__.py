"""The comparison algorithms, and the steps that they share with MASR-MMEA."""
