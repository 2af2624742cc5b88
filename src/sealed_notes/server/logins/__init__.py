"""A login is one signed-in device: its tokens, cookies and CSRF token."""
