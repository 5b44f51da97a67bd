"""The figures: those of the paper, and our own tests. `catalogue` lists them."""
