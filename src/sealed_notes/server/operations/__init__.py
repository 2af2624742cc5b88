"""What keeps a server running: health, metrics, logs, clean-up and the doctor."""
