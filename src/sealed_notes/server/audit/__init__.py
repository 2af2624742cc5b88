"""The audit log: its events, its key and its hash chain."""
