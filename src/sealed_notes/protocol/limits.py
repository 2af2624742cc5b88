"""Size limits: their defaults, and the form in which a server states its own."""

from sealed_notes.protocol.fields import Model

MIB = 1024 * 1024


class Limits(Model):
    note_bytes: int = 10 * MIB
    request_bytes: int = 13 * MIB
    attachment_bytes: int = 1024 * MIB
    items: int = 150_000  # At 77 bytes an item, a key rotation still fits one request.
    folder_depth: int = 64


# Items named in one write, move or flag request. Bounds how long a request holds the write lock.
BATCH_ITEMS = 1000
NOTE_ATTACHMENTS = 1000
CHUNK_BYTES = MIB  # Of plaintext, in each chunk of an attachment but the last.
