"""Long computations: their tasks, their jobs and their results."""
