"""The server's part of `make bench`: real `notes serve` processes, over HTTP on loopback."""
