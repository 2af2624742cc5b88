"""What administrators do. An actor of None is the operator, on the server's own machine."""
