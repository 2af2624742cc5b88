"""Everything that the client raises. No message holds a key or a password."""


class NotesError(Exception):
    """The base of all our errors. Its text names the cause in words for a person."""


class InvalidInput(NotesError):
    """An argument cannot be used, so nothing was sent."""


class WeakPassword(InvalidInput):
    """A new password is too short, too easy to guess or known from a breach."""


class InvalidRecoveryCode(InvalidInput):
    """The text does not have the form of a recovery code."""


class NotFound(NotesError):
    """No note or folder has that id or path."""


class StaleWrite(NotesError):
    """The item changed after it was read, so the save was refused."""


class ConnectionFailed(NotesError):
    """The server could not be reached, or what answered does not speak the protocol."""


class StorageFailed(NotesError):
    """The login or the cache on this device cannot be read or written."""


class NotSignedIn(NotesError):
    """There is no login, or it has ended."""


class WrongCredentials(NotesError):
    """The username does not go with the password, the second factor or the recovery code."""


class Refused(NotesError):
    """The server refused a request. `code` is stable, such as `quota_exceeded`."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class WouldLoseText(NotesError):
    """Signing out would delete text that only this device holds."""


class IntegrityError(NotesError):
    """The server sent something that an honest, healthy server would not."""


class DecryptionFailed(IntegrityError):
    """A ciphertext is damaged, forged, out of its place, or under another key."""


class UnsupportedVersion(IntegrityError):
    """A ciphertext is in a format that this release does not know."""


class UnsafeParameters(IntegrityError):
    """The Argon2id costs are too cheap to be safe, or too large to finish."""


class RolledBack(IntegrityError):
    """The server offers older keys than this device has seen."""
