"""Sealed Notes: self-hosted, end-to-end encrypted notes."""
