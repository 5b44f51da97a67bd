"""The non-perturbative (NPT) region of a state."""
