"""Matrices from the files that people save."""
