"""One eigenstate of one matrix, close up."""
