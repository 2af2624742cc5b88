"""A person at a browser tab."""

import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from sealed_notes.client.crypto.device import seal_stored_key
from sealed_notes.protocol.fields import from_base64, to_base64
from sealed_notes.server.logins import cookies
from tests.support.account import PASSWORD
from tests.vectors.shared import ACCOUNT_ID, MASTER_KEY

_REMEMBER = """([profile, key]) => {
    localStorage.setItem("sealed-notes/account", JSON.stringify({ format: 1, value: profile }));
    localStorage.setItem("sealed-notes/last-active", Date.now());
    sessionStorage.setItem("sealed-notes/key", JSON.stringify({ format: 1, value: key }));
}"""

# The page's own console is not told of every violation, so a listener repeats them there.
_REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) =>
    console.error(`CSP violation: ${event.violatedDirective} ${event.blockedURI}`))"""


class Device:
    """One browser profile. `errors` gathers its console errors, exceptions and CSP violations."""

    def __init__(self, context, url):
        self.context, self.url = context, url
        self.errors = []
        self._expected = []
        context.add_init_script(_REPORT_VIOLATIONS)
        context.on(
            "console", lambda line: line.type == "error" and self._note(line.text, line.location["url"])
        )
        context.on("weberror", lambda event: self._note(str(event.error), event.error.stack or ""))

    def _note(self, text, where):
        self.errors.append(f"{text} {where}")

    def expect_errors(self, *patterns):
        """Chromium logs every failed request, also those that a test brings about."""
        self._expected += patterns

    @property
    def unexpected_errors(self):
        return [line for line in self.errors if not any(re.search(p, line) for p in self._expected)]

    def tab(self, path="/"):
        tab = Tab(self, self.context.new_page())
        tab.go(path)
        return tab

    def blank_tab(self):
        """At the site's origin, with its storage, but without the page."""
        tab = Tab(self, self.context.new_page())
        tab.page.route(
            "**/blank",
            lambda route: route.fulfill(body="<link rel=icon href=data:,>", content_type="text/html"),
        )
        tab.go("/blank")
        tab.page.unroute_all()
        return tab

    def resumed_tab(self, person):
        """A tab in the state that a sign-in leaves, for the login of `person`, without Argon2id."""
        self.context.add_cookies(
            [
                {
                    "name": each.name,
                    "value": person.cookies[each.name],
                    "domain": urlsplit(self.url).hostname,
                    "path": each.path,
                    "secure": True,
                    "httpOnly": each.http_only,
                }
                for each in (cookies.ACCESS, cookies.REFRESH, cookies.CSRF)
            ]
        )
        profile = person.get("/api/auth/session").json()
        key = seal_stored_key(from_base64(profile.pop("login_secret")), ACCOUNT_ID, MASTER_KEY)
        tab = self.blank_tab()
        tab.page.evaluate(_REMEMBER, [profile, to_base64(key)])
        tab.page.evaluate("location.replace('/')")
        tab.await_notes()
        return tab


class Tab:
    def __init__(self, device, page):
        self.device, self.page = device, page

    def go(self, path):
        self.page.goto(path if "://" in path else self.device.url + path)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def heading(self, name):
        return self.page.get_by_role("heading", name=name, exact=True)

    def text(self, words):
        return self.page.get_by_text(words)

    @property
    def alert(self):
        return self.page.get_by_role("alert")

    def choose_password(self, password, label="Password"):
        self.field(label).fill(password)
        self.field("Type it again").fill(password)

    def confirm_recovery_code(self, button):
        """Types the code back carelessly, as a person might. Returns it."""
        code = self.page.get_by_test_id("recovery-code").inner_text()
        self.field("Recovery code").fill(code.lower().replace("-", " "))
        self.button(button).click()
        return code

    def register(self, username, password=PASSWORD):
        """From /register. Returns the recovery code."""
        self.field("Username").fill(username)
        self.choose_password(password)
        self.button("Continue").click()
        code = self.confirm_recovery_code("Create account")
        self.await_notes()
        return code

    def submit_password(self, username, password=PASSWORD):
        self.field("Username").fill(username)
        self.field("Password").fill(password)
        self.button("Sign in").click()

    def sign_in(self, username, password=PASSWORD):
        self.submit_password(username, password)
        self.await_notes()
        return self

    def unlock(self, password=PASSWORD):
        self.field("Password").fill(password)
        self.button("Unlock").click()

    def prove(self, password=PASSWORD):
        """Answers the dialog that comes before a sensitive change."""
        self.field("Password").fill(password)
        self.button("Confirm").click()

    def reset(self, username, code, password):
        """Returns the new recovery code."""
        self.go("/reset")
        self.field("Username").fill(username)
        self.field("Recovery code").fill(code)
        self.choose_password(password, "New password")
        self.button("Continue").click()
        code = self.confirm_recovery_code("Set new password")
        self.await_notes()
        return code

    def await_notes(self):
        expect(self.button("New note")).to_be_visible()

    @property
    def editor(self):
        return self.page.locator(".cm-content")

    def listed(self, title):
        return self.page.get_by_role("option").filter(has=self.page.get_by_text(title, exact=True))

    def open_note(self, title):
        self.listed(title).click()
        expect(self.field("Title")).to_have_value(title)

    def write_note(self, title, body):
        self.button("New note").click()
        expect(self.field("Title")).to_have_value("")
        self.field("Title").fill(title)
        self.editor.click()
        self.page.keyboard.insert_text(body)
        self.await_saved()

    def await_saved(self):
        expect(self.page.get_by_text("Saved", exact=True).filter(visible=True)).to_be_visible()

    def search(self, words):
        self.page.get_by_role("searchbox").fill(words)

    def await_true(self, function):
        """Polls a function, which may be async. Playwright's own wait needs `eval`, which the CSP forbids."""
        for _ in range(900):
            if self.page.evaluate(function):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"never true: {function}")

    def stored_words(self):
        """Whole words, as a short name can turn up by chance inside random hex."""
        return re.findall(r"\w+", self.page.evaluate("JSON.stringify([localStorage, sessionStorage])"))

    def wake(self):
        """As when the user comes back to the tab, which syncs at once."""
        self.page.evaluate("dispatchEvent(new Event('focus'))")
