"""What is summed over states, and how the sums become values with errors."""
