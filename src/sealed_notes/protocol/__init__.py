"""Wire models and limits that the server and the client share. Internal; no I/O."""
