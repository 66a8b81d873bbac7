"""Keeps the explorer to its own page on this computer."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from inventory import limits

REQUEST_BYTES = 2**20
_UPLOADS = "/api/upload/"

# Any port, so that the page also works through an SSH tunnel.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
)
RESPONSE_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guards:
    """Refuses foreign and oversized requests, and marks every response with the page's policy."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(RESPONSE_HEADERS)
            await send(message)

        refusal = _refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_marked)


def _refusal(scope: Scope) -> JSONResponse | None:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    # Another site's name can be pointed at loopback, and its Host header then gives it away.
    if not _LOOPBACK_HOST.fullmatch(host):
        return _error(403, "The explorer answers only at 127.0.0.1 or localhost.")
    foreign_origin = headers.get("origin", f"http://{host}") != f"http://{host}"
    # A browser's GET carries no Origin. A link from elsewhere may open the page, but nothing else.
    foreign_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    if foreign_origin or (foreign_site and scope["path"] != "/"):
        return _error(403, "The explorer answers only its own page.")
    # The server reads no more than the stated length, so checking that is enough.
    if "transfer-encoding" in headers:
        return _error(411, "A request must state its length.")
    limit = limits.FILE_BYTES if scope["path"].startswith(_UPLOADS) else REQUEST_BYTES
    if int(headers.get("content-length", 0)) > limit:
        return _error(413, f"The request is over the limit of {limit // 2**20} MiB.")
    return None


def _error(status: int, message: str) -> JSONResponse:
    return JSONResponse({"error": message}, status)
