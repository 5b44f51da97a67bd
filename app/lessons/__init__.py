"""Guided lessons, read from text files."""
