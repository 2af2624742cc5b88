"""All that the right password earns while a second factor is still to come."""

from dataclasses import dataclass

from sqlalchemy import Connection

from sealed_notes.protocol.accounts import SecondFactor
from sealed_notes.protocol.clock import MINUTE
from sealed_notes.server.db.tables import mfa_tickets
from sealed_notes.server.tokens import digest, new_token

TICKET_LIFETIME = 5 * MINUTE


@dataclass(frozen=True, repr=False)
class Ticket:
    token: str
    methods: list[SecondFactor]


def issue(conn: Connection, user_id: int, methods: list[SecondFactor], now: int) -> Ticket:
    token = new_token()
    row = {
        "token_hash": digest(token),
        "user_id": user_id,
        "attempts": 0,
        "expires_at": now + TICKET_LIFETIME,
    }
    conn.execute(mfa_tickets.insert(), row)
    return Ticket(token, methods)
