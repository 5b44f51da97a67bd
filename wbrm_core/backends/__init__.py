"""The inner loops."""
