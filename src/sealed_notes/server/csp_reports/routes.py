"""Where violations are reported. It takes no login and reads no cookie."""

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool

from sealed_notes.server.csp_reports import service
from sealed_notes.server.csp_reports.stripping import BATCH, SINGLE
from sealed_notes.server.http.body_limit import RequestTooLarge
from sealed_notes.server.http.dependencies import AppContext
from sealed_notes.server.http.origin import CSP_REPORT_PATH

router = APIRouter(tags=["server"])

MAX_BYTES = 16 * 1024  # A browser's report is about 1 KiB.
_BODIES = {SINGLE: {"schema": {"type": "object"}}, BATCH: {"schema": {"type": "array", "items": {}}}}


@router.post(
    CSP_REPORT_PATH, status_code=204, openapi_extra={"requestBody": {"required": True, "content": _BODIES}}
)
async def report_csp_violation(request: Request, ctx: AppContext) -> None:
    """Logs the kind of each violation, and none of its text. `Origin` may be missing or `null` here."""
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise RequestTooLarge(f"The request is too large: reports may hold at most {MAX_BYTES} bytes.")
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    await run_in_threadpool(service.record, ctx, media_type, body, request.app.state.page)
