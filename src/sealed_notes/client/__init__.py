"""The Python client. Internal: import its public names from `sealed_notes`."""
