"""The search for the reading of MASR-MMEA that fits the printed results best."""
