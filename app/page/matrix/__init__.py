"""The Your matrix tab."""
