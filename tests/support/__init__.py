"""What the tests share: servers, databases and people."""
