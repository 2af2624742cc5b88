"""What every route shares: guards, headers, error replies, logging and the page."""
