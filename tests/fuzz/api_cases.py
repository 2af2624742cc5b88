"""Requests from Schemathesis, and its check of the replies. It is slow to import, so tests do that late."""

from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

import jsonschema_rs
import msgpack
import schemathesis
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks
from schemathesis.transport.serialization import Binary

from sealed_notes.protocol.items import MSGPACK, OCTETS
from sealed_notes.server.csp_reports.stripping import SINGLE
from tests.fuzz.harness import RANDOM, draw
from tests.fuzz.mutations import NUMBERS, TEXTS, as_json, as_msgpack, mutated, mutated_bytes

_CHECKS = [not_a_server_error, checks.status_code_conformance, checks.content_type_conformance]


class Request(NamedTuple):
    path_values: dict
    query: dict
    media_type: str | None
    body: Any
    """Bytes are sent as they are."""

    def address(self, template):
        steps = {
            name: quote(str(value), "%", errors="surrogatepass") for name, value in self.path_values.items()
        }
        path = template.format(**steps).replace(".", "%2E")  # The HTTP client would resolve dots.
        return f"{path}?{urlencode(self.query, True, errors='surrogatepass')}"

    def content(self):
        if self.media_type is None or isinstance(self.body, bytes):
            return self.body
        return as_msgpack(self.body) if self.media_type == MSGPACK else as_json(self.body)


def _converted(value, convert):
    if isinstance(value, dict):
        return {key: _converted(part, convert) for key, part in value.items()}
    if isinstance(value, list):
        return [_converted(part, convert) for part in value]
    return convert(value)


def _with_bytes(value):
    return _converted(value, lambda part: part.data if isinstance(part, Binary) else part)


schemathesis.serializer(MSGPACK)(lambda _, value: as_msgpack(_with_bytes(value)))
schemathesis.serializer(SINGLE)(lambda _, value: as_json(value))


def operations(document, url):
    config = schemathesis.Config.from_dict(
        {"base-url": url, "generation": {"with-security-parameters": False}}
    )
    found = (
        result.ok() for result in schemathesis.openapi.from_dict(document, config=config).get_all_operations()
    )
    return {operation.label: operation for operation in found}


def check_reply(operation, reply):
    packed = reply.headers.get("content-type") == MSGPACK
    case = operation.Case(path_parameters={each.name: 1 for each in operation.path_parameters})
    try:
        case.validate_response(
            reply, checks=_CHECKS if packed else [*_CHECKS, checks.response_schema_conformance]
        )
    except FailureGroup as group:
        faults = "; ".join(f"{each.title} {each.message}" for each in group.exceptions)
        raise AssertionError(f"{operation.label} gave {reply.status_code}: {faults}") from None
    if packed:  # In a reply, Schemathesis cannot read the `prefixItems` of a row.
        schema = operation.definition.raw["responses"]["200"]["content"][MSGPACK]["schema"]
        body = _converted(
            msgpack.unpackb(reply.content), lambda part: part.hex() if isinstance(part, bytes) else part
        )
        jsonschema_rs.validate(schema | {"components": operation.schema.raw_schema["components"]}, body)


def requests(operation, valid, count):
    """Three for each case that Schemathesis makes: the case, its blend with `valid`, and `valid` mutated.

    Generated ids and keys name nothing, so alone they would hardly get past a handler's first line.
    """
    if not (operation.body or operation.query or operation.path_parameters):
        return
    modes = st.one_of([operation.as_strategy(mode) for mode in schemathesis.GenerationMode])
    (random,) = draw(RANDOM, 1, operation.label)
    for case in draw(modes, count, operation.label):
        has_body = case.media_type and isinstance(case.body, dict | list | str | bytes | int | float | None)
        body = (case.media_type, _with_bytes(case.body)) if has_body else (None, None)
        generated = Request(case.path_parameters or {}, case.query or {}, *body)
        yield generated
        yield Request(*(_blend(random, *parts) for parts in zip(valid, generated, strict=True)))._replace(
            media_type=valid.media_type
        )
        yield _mutated(random, operation, valid)


def _blend(random, valid, generated):
    """`valid`, with one field from `generated`."""
    if isinstance(valid, dict) and isinstance(generated, dict) and generated:
        key = random.choice(list(generated))
        return valid | {key: _blend(random, valid[key], generated[key]) if key in valid else generated[key]}
    if isinstance(valid, list) and isinstance(generated, list) and valid and generated:
        return [_blend(random, valid[0], generated[0]), *valid[1:]]
    return valid if isinstance(valid, dict) or generated is None else generated


def _mutated(random, operation, valid):
    odd = random.choice([*NUMBERS, *TEXTS])
    if valid.media_type and (not valid.path_values or random.random() < 0.8):
        if valid.media_type == OCTETS:
            return valid._replace(body=mutated_bytes(random, valid.body))
        encode = as_msgpack if valid.media_type == MSGPACK else as_json
        return valid._replace(body=mutated(random, valid.body, encode))
    name = random.choice([each.name for each in (*operation.query, *operation.path_parameters)])
    if name in valid.path_values:
        return valid._replace(path_values=valid.path_values | {name: odd})
    return valid._replace(query=valid.query | {name: odd})
