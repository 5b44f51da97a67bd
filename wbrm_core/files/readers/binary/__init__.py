"""Matrices in binary formats."""
