"""One eigenstate of one matrix, in detail."""
