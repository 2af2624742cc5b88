"""Tells open devices that their vault has changed (protocol 4.11)."""
