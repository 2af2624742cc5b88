"""Critical events, sent to the operator's webhook."""
