"""All that the app takes from the core beyond its public names. None of it is promised to users."""
