"""The Dynamics tab."""
