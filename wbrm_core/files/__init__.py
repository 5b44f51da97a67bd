"""Matrices in, results out."""
