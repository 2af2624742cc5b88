"""Second factors. They gate the login and never touch a key."""
