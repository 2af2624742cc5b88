"""What administrators do, in the console or on the server's own machine."""
