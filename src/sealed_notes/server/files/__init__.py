"""Attachments: sealed chunks, kept for as long as a note or its history refers to them."""
