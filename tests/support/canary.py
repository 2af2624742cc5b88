"""Looks for secrets, raw or encoded, in everything that leaves a client or rests on a disk."""

import base64
import json
import unicodedata
from urllib.parse import quote, quote_plus

_READ_STORAGE = """async () => {
    const texts = [JSON.stringify([{...localStorage}, {...sessionStorage}, document.cookie, history.state])];
    const add = (value) => {
        if (value instanceof ArrayBuffer) add(new Uint8Array(value));
        else if (value instanceof Uint8Array) texts.push([...new Uint8Array(value.buffer)]);
        else if (value && typeof value === "object") Object.entries(value).flat().forEach(add);
        else texts.push(String(value));
    };
    const result = (request) => new Promise((done) => { request.onsuccess = () => done(request.result); });
    for (const { name } of await indexedDB.databases()) {
        const db = await result(indexedDB.open(name));
        for (const store of db.objectStoreNames) {
            add(await result(db.transaction(store).objectStore(store).getAllKeys()));
            add(await result(db.transaction(store).objectStore(store).getAll()));
        }
        db.close();
    }
    for (const name of await caches.keys()) {
        for (const request of await (await caches.open(name)).keys()) add(request.url);
    }
    return [location.href, document.title, ...texts];
}"""


def spellings(secret):
    """Every form in which a secret could plausibly be written."""
    if isinstance(secret, bytes):
        raws, texts = {secret}, {",".join(map(str, secret))}
    else:
        forms = {unicodedata.normalize(form, secret) for form in ("NFC", "NFD")}
        forms |= {form.lower() for form in forms} | {form.replace("-", "") for form in forms}
        raws = {form.encode(encoding) for form in forms for encoding in ("utf-8", "utf-16-le", "utf-16-be")}
        texts = {
            spell(form) for form in forms for spell in (quote, quote_plus, lambda t: json.dumps(t)[1:-1])
        }
    found = raws | {text.encode() for text in texts}
    for raw in raws:
        found |= {raw.hex().encode(), raw.hex().upper().encode()}
        # Inside longer data, base64 starts at any of three offsets.
        for offset in range(3):
            whole_groups = raw[offset:][: (len(raw) - offset) // 3 * 3]
            found |= {base64.b64encode(whole_groups), base64.urlsafe_b64encode(whole_groups)}
    return found


def leaks(secrets, places):
    """The pairs of secret and place where one holds the other. `places` maps names to bytes."""
    return [
        (secret, name)
        for secret in secrets
        for forms in [spellings(secret)]
        for name, data in places.items()
        if any(form in data for form in forms)
    ]


def files_under(folder):
    return {str(path): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def browser_storage(page):
    parts = page.evaluate(_READ_STORAGE)
    return b"\n".join(part.encode() if isinstance(part, str) else bytes(part) for part in parts)


class Wiretap:
    """As `LiveServer(wrap=...)`, records each request as the server receives it."""

    def __init__(self):
        self.requests = []

    def __call__(self, app):
        async def tapped(scope, receive, send):
            seen = bytearray(scope.get("raw_path", b"") + b"?" + scope.get("query_string", b""))
            seen += b"".join(b"\n%s: %s" % header for header in scope.get("headers", []))
            self.requests.append(seen)

            async def listen():
                message = await receive()
                seen.extend(
                    message.get("body") or message.get("bytes") or (message.get("text") or "").encode()
                )
                return message

            await app(scope, listen, send)

        return tapped

    @property
    def everything(self):
        return b"\n".join(self.requests)
