"""Whether the public URL leads to a server that expects it."""

import ssl

import httpx


def unreachable_because(url: str) -> str | None:
    """The cause and its fix, or None if all is well."""
    try:
        reply = httpx.get(
            f"{url}/api/config", timeout=5, verify=ssl.create_default_context(), trust_env=False
        )
        if reply.json()["public_url"] == url:
            return None
        return f"The server at {url} runs with another NOTES_PUBLIC_URL. Restart it with this one."
    except httpx.HTTPError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            return f"The certificate of {url} is not trusted. Get one from a CA, or trust it on each device."
        return f"{url} does not answer. Check that the server and the proxy run, and the name's DNS."
    except (ValueError, KeyError, TypeError):
        return f"Something else answers at {url}. Point the proxy at this server, and check that it runs."
