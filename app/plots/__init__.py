"""Pure functions: a result in, a chart out."""
