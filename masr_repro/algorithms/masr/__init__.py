"""MASR-MMEA (Chen, Sun and Hua, 2026): our reading of the paper, one module an Algorithm."""
