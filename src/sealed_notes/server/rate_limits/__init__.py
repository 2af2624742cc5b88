"""Per-address token buckets on the routes that guess, enumerate or cost."""
