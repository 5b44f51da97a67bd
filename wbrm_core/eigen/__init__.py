"""Eigenstates of a band matrix."""
