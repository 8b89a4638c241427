"""Listening on loopback, beside the drop folder."""

import socket
import threading
import webbrowser
from typing import TYPE_CHECKING

from pipeline.errors import LoadslipError

if TYPE_CHECKING:
    from flows.workbench.app import Serving

DEFAULT_PORT = 8400
_LOOPBACK = "127.0.0.1"
_NEXT_PORTS = 20
"""Tried in turn after the default, so that the address stays the same from day to day."""
_ANY_PORT = 0


def listen(port: int | None, *, avoiding: int) -> socket.socket:
    """On the port that was asked for. Without one, on the default or the next that is free."""
    if port == avoiding:
        raise LoadslipError(f"Port {port} is Prefect's. Choose another with --web-port or --port.")
    candidates = [*range(DEFAULT_PORT, DEFAULT_PORT + _NEXT_PORTS + 1), _ANY_PORT] if port is None else [port]
    for candidate in candidates:
        if candidate != avoiding and (listener := _listener(candidate)):
            return listener
    raise LoadslipError(f"Port {port or DEFAULT_PORT} is in use. Choose another with --web-port.")


def _listener(port: int) -> socket.socket | None:
    listener = socket.socket()
    # Windows's option, or else that of the others: ours alone while we run, and free at once after a stop.
    option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    listener.setsockopt(socket.SOL_SOCKET, option, 1)
    try:
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError:
        listener.close()
        return None
    return listener


def start_workbench(service: "Serving", listener: socket.socket) -> str:
    """Returns its address. It answers from a thread of its own until the process ends."""
    import uvicorn

    from flows.workbench.app import workbench_app

    settings = uvicorn.Config(
        workbench_app(service),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
    )
    server = uvicorn.Server(settings)
    threading.Thread(target=server.run, args=([listener],), name="workbench", daemon=True).start()
    return f"http://{_LOOPBACK}:{listener.getsockname()[1]}"


def open_in_browser(address: str) -> None:
    # Some browsers do not return before they are closed.
    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
