"""The One state tab."""
