"""Changing the keys of an account."""
