"""Sections 1 to 3 of docs/protocol.md. No I/O.

Python's `bytes` cannot be wiped, so keys stay in memory until they are collected.
"""
