"""Reports of what the Content-Security-Policy blocked, reduced to what cannot be a word of a note."""
