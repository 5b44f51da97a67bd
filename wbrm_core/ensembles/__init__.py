"""Ways to draw Hamiltonians."""
