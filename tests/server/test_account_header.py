"""A tab that has one account open, while the browser's cookies have become another's."""

from tests.support.cast import refusal


def test_a_request_for_another_account_is_not_signed_in(owner, stranger):
    def sync_as(person):
        return refusal(owner.get("/api/sync", headers={"x-account-id": person.account["account_id"]}))

    assert sync_as(owner) == (200, None)
    assert sync_as(stranger) == (401, "not_signed_in")
