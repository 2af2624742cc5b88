"""Registration, invites, sign-in and recovery."""
