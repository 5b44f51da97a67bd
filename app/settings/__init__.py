"""What a visitor can set. Each name is a key of the page's address."""
