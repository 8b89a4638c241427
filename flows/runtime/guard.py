"""Keeping web pages away from a server on loopback. Plain ASGI, with no import of Prefect.

Any page that the user has open can send requests to 127.0.0.1, or rebind a name of its own to it. The browser
then tells in the headers below, which a page cannot forge. Local programs send none of them but Host.
"""

import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

_App = Callable[[Any, Any, Any], Awaitable[None]]

# Any port, so that a tunnel to the server works too.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")
_FORBIDDEN = 403


def why_refused(method: str, headers: Mapping[str, str]) -> str | None:
    """None if the request may pass. The headers' names are in lower case."""
    host = headers.get("host", "").casefold()
    if not _LOOPBACK_HOST.fullmatch(host):
        return "This server answers only at 127.0.0.1 and localhost."
    own_origin = f"http://{host}"
    if headers.get("origin", own_origin).casefold() != own_origin:
        return "This server does not answer the pages of other sites."
    # Images, scripts and frames come without an Origin.
    from_another_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    follows_a_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    if from_another_site and not follows_a_link:
        return "This server does not answer the pages of other sites."
    return None


class LocalOnly:
    """Wraps an app, as in `LocalOnly(app)` or `app.add_middleware(LocalOnly)`."""

    def __init__(self, app: _App) -> None:
        self._app = app

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        refusal = None
        if scope["type"] in ("http", "websocket"):
            headers = {
                name.decode("latin-1").lower(): text.decode("latin-1") for name, text in scope["headers"]
            }
            refusal = why_refused(scope.get("method", ""), headers)
        if refusal is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            plain_text = [(b"content-type", b"text/plain; charset=utf-8")]
            await send({"type": "http.response.start", "status": _FORBIDDEN, "headers": plain_text})
            await send({"type": "http.response.body", "body": refusal.encode("utf-8")})
