"""Eigenstates of a Hamiltonian."""
