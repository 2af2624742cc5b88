"""The server. It stores ciphertext and hashes, and never sees a key. Internal."""
