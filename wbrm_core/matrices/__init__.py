"""A checked, read-only matrix in its sorted basis, and how far its states reach."""
