"""Hashes auth keys again, so that a copy of the database is no login."""

import threading

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

MEMORY_KIB = 64 * 1024
ITERATIONS = 3
_AT_ONCE = 2  # Each run holds 64 MiB.


class AuthKeyHasher:
    def __init__(self) -> None:
        self._argon2 = PasswordHasher(time_cost=ITERATIONS, memory_cost=MEMORY_KIB, parallelism=1)
        self._slots = threading.BoundedSemaphore(_AT_ONCE)

    def hash(self, auth_key: bytes) -> str:
        with self._slots:
            return self._argon2.hash(auth_key)

    def verify(self, stored: str | None, auth_key: bytes) -> bool:
        """Without a stored hash it does the same work, so that timing does not show who has an account."""
        if stored is None:
            self.hash(auth_key)
            return False
        try:
            with self._slots:
                return self._argon2.verify(stored, auth_key)
        except VerifyMismatchError:
            return False
