"""Import and export, by docs/export-formats.md."""
