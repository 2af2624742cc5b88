"""Each account's sealed items, their folder tree and their change counter."""
