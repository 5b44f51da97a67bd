"""The runs on time evolution and on level statistics."""
