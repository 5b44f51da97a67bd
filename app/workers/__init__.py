"""Where tasks run, and how visitors share the processors."""
