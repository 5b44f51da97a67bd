"""The web server: its address, login and routes."""
