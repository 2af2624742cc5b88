"""A security key inside Chromium, through the DevTools protocol's WebAuthn domain."""


class VirtualAuthenticator:
    """Belongs to one tab, and answers each request as if its owner had touched it."""

    def __init__(self, tab, **options):
        self._devtools = tab.device.context.new_cdp_session(tab.page)
        self._devtools.send("WebAuthn.enable", {"enableUI": False})
        defaults = {"protocol": "ctap2", "ctap2Version": "ctap2_1", "transport": "usb", "hasPrf": True}
        defaults |= {"hasResidentKey": True, "hasUserVerification": True, "isUserVerified": True}
        added = self._devtools.send("WebAuthn.addVirtualAuthenticator", {"options": defaults | options})
        self._id = added["authenticatorId"]

    def _send(self, command, **parameters):
        return self._devtools.send(f"WebAuthn.{command}", {"authenticatorId": self._id, **parameters})

    @property
    def credentials(self):
        return self._send("getCredentials")["credentials"]

    def hold(self, *credentials):
        """Replaces what it holds. An earlier copy of its own credentials makes it a clone."""
        self._send("clearCredentials")
        for credential in credentials:
            self._send("addCredential", credential=credential)

    def at_hand(self, present):
        """One that is not at hand answers nothing."""
        self._send("setAutomaticPresenceSimulation", enabled=present)


def add_passkey(tab, name):
    tab.button("Add a passkey or security key").click()
    tab.field("Name").fill(name)
    tab.button("Continue").click()
