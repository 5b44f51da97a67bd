"""What is studied: the model, a built-in family or an upload."""
