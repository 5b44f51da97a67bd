"""Averages over an ensemble: `simulate`, `quench` and `level_statistics`."""
