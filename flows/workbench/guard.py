"""What a browser is told about our pages, and the token without which nothing can be posted."""

import secrets
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import JSONResponse

TOKEN_HEADER = "X-Loadslip-Token"

_HEADERS = {
    # The report's pages hold their own style and script, so that they open from any drive.
    "Content-Security-Policy": (
        "default-src 'self'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class TokenGuard:
    """Only a page of our own can read the token, so a request that has it is not forged."""

    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(24)

    async def __call__(self, request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
        given = request.headers.get(TOKEN_HEADER, "")
        if request.method in ("GET", "HEAD") or secrets.compare_digest(given.encode(), self.token.encode()):
            response = await proceed(request)
        else:
            message = "This page is from before loadslip serve was started again. Try once more."
            response = JSONResponse({"message": message}, 403)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response
