"""Each client opens the other's encrypted backup."""

import secrets

from playwright.sync_api import expect

from sealed_notes.client.transfer.backups import decrypt
from tests.support.account import PASSWORD, RECOVERY_CODE
from tests.support.canary import files_under


def test_a_backup_from_the_terminal_comes_in_and_one_from_the_page_decrypts(ada, open_tab, tmp_path):
    picture = tmp_path / "picture.png"
    picture.write_bytes(secrets.token_bytes(2_500_000))
    note = ada.add("Kept", "every word")
    ada.attach(note, picture)
    ada.export_backup(tmp_path / "whole.sealed")
    (tmp_path / "cut.sealed").write_bytes((tmp_path / "whole.sealed").read_bytes()[:-1000])
    ada.delete(note.id)
    tab = open_tab()
    tab.go("/import")

    def answer(secret):
        field = tab.page.get_by_role("dialog").locator("input[type=password]")
        field.fill(secret)
        field.press("Enter")

    tab.field("Choose files").set_input_files(tmp_path / "cut.sealed")
    answer(RECOVERY_CODE)
    expect(tab.text("cut off or altered")).to_be_visible()
    assert ada.notes() == []
    tab.field("Choose files").set_input_files(tmp_path / "whole.sealed")
    answer("not the password")
    expect(tab.text("neither the password nor the recovery code")).to_be_visible()
    answer(PASSWORD)
    expect(tab.heading("Import finished")).to_be_visible()
    assert [note.title for note in ada.notes()] == ["Kept"]

    tab.go("/settings")
    with tab.page.expect_download() as download:
        tab.button("Encrypted backup").click()
    decrypt(download.value.path(), tmp_path / "out", RECOVERY_CODE, None)
    assert picture.read_bytes() in files_under(tmp_path / "out").values()
    assert "every word" in (tmp_path / "out/Kept.md").read_text()
