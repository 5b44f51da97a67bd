"""The web server and the workers behind it."""
