"""Walks the OpenAPI document. A new route fails here until ROUTES says who may call it."""

import json
import re
import subprocess
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from sealed_notes.protocol.items import MSGPACK
from sealed_notes.server.api import Api
from tests.support import forms
from tests.support.cast import refusal
from tests.support.process import environment


class Route(NamedTuple):
    """The status that each of the three gets for a request about the owner's things."""

    owner: int
    stranger: int
    anonymous: int
    request: Callable = lambda things: {}


def public(status, request=lambda things: {}):
    return Route(status, status, status, request)


def wrong_login(things):
    return {"json": {"username": "owner", "auth_key": forms.random_base64(32)}}


ROUTES = {
    "GET /healthz": public(200),
    "GET /api/config": public(200),
    "POST /api/auth/prelogin": public(200, lambda t: {"json": {"username": "owner"}}),
    "POST /api/auth/register": public(403, lambda t: {"json": forms.registration("uninvited")}),
    "POST /api/auth/login": public(401, wrong_login),
    "GET /api/auth/recovery/material": public(200, lambda t: {"params": {"username": "owner"}}),
    "POST /api/auth/recovery/reset": public(
        401, lambda t: {"json": forms.reset(forms.registration("owner"))}
    ),
    "GET /api/auth/session": Route(200, 200, 401),
    "POST /api/auth/refresh": Route(204, 204, 401),
    "POST /api/auth/logout": Route(204, 204, 401),
    "GET /api/sync": Route(200, 200, 401),
    "GET /api/items/{id}": Route(200, 404, 401),
    # Ids are per account, so the stranger's write lands in the stranger's own vault.
    "POST /api/items": Route(
        200, 200, 401, lambda t: {"packed": {"key_version": 1, "writes": [forms.edit(t.note)]}}
    ),
    "POST /api/items/move": Route(
        204, 404, 401, lambda t: {"json": {"ids": [t.note["id"]], "parent_id": t.folder["id"]}}
    ),
    "POST /api/notes/flags": Route(
        204, 404, 401, lambda t: {"json": {"ids": [t.note["id"]], "flag": "starred", "value": True}}
    ),
}


def operations(document):
    return {
        f"{method.upper()} {path}": operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def new_things():
    return SimpleNamespace(note=forms.note(), folder=forms.folder())


def call(person, name, things, **options):
    method, path = name.split()
    return person.request(
        method, path.format(id=things.note["id"]), **ROUTES[name].request(things), **options
    )


def test_every_route_as_owner_stranger_and_anonymous(cast, owner, stranger, visitor):
    served = operations(visitor.get("/api/openapi.json").json())
    assert served.keys() == ROUTES.keys()
    for name, route in ROUTES.items():
        things = new_things()
        owner.store(things.note, things.folder)
        before, session = owner.sync(), owner.get("/api/auth/session").json()
        private = [things.note["content"], things.note["wrapped_key"]]
        private += [session[field].encode() for field in ("envelope", "login_secret")]

        for person, expected in ((visitor, route.anonymous), (cast.other_device(stranger), route.stranger)):
            reply = call(person, name, things)
            assert reply.status_code == expected, name
            assert not any(secret in reply.content for secret in private), name
            if expected == 404:
                assert reply.content == call(person, name, new_things()).content, name
        assert owner.sync() == before, name
        assert call(cast.other_device(owner), name, things).status_code == route.owner, name


@pytest.mark.sqlite_only
def test_every_change_needs_the_origin_and_once_signed_in_the_csrf_token(owner):
    for name, operation in operations(Api().openapi()).items():
        needs_login = "security" in operation
        assert needs_login == (ROUTES[name].anonymous != ROUTES[name].owner), name
        if name.startswith("GET"):
            continue
        for origin in (None, "https://elsewhere.example"):
            assert refusal(call(owner, name, new_things(), headers={"origin": origin})) == (403, "bad_origin")
        if needs_login:
            assert refusal(call(owner, name, new_things(), headers={"x-csrf-token": None})) == (
                403,
                "bad_csrf",
            )


def test_document_prints_without_touching_the_disk_and_describes_every_body(tmp_path):
    command = [sys.executable, "-W", "error", "-m", "sealed_notes.server.openapi"]
    text = subprocess.check_output(command, env=environment(tmp_path / "home"), cwd=tmp_path, text=True)
    assert list(tmp_path.iterdir()) == []
    document = json.loads(text)
    assert set(re.findall(r'"#/components/schemas/(\w+)"', text)) == document["components"]["schemas"].keys()
    write = operations(document)["POST /api/items"]
    assert list(write["requestBody"]["content"]) == list(write["responses"]["200"]["content"]) == [MSGPACK]
    for name, operation in operations(document).items():
        assert "Problem" in json.dumps(operation["responses"]["default"]), name
