"""The rule for new passwords. Only a client can apply it: the server never sees one."""

import unicodedata

from sealed_notes.errors import WeakPassword

# A copy of the database allows guessing without limit, so the password has to stand alone.
_SHORTEST = 12
_LOWEST_SCORE = 3
_SCORED = 72  # zxcvbn refuses more, as its time grows steeply with length.


def check_new_password(password: str, username: str) -> None:
    from zxcvbn import zxcvbn  # Its word lists are slow to load, and few commands need them.

    password = unicodedata.normalize("NFC", password)
    if len(password) < _SHORTEST:
        raise WeakPassword(f"A password needs at least {_SHORTEST} characters.")
    result = zxcvbn(password[:_SCORED], user_inputs=[unicodedata.normalize("NFC", username)])
    if result["score"] < _LOWEST_SCORE:
        advice = (
            "That password is too easy to guess.",
            result["feedback"]["warning"],
            "Try four unrelated words.",
        )
        raise WeakPassword(" ".join(filter(None, advice)))
