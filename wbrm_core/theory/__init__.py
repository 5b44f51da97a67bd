"""Predictions to set beside the simulation."""
