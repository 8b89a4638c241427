"""Prefect's server on loopback, as a child process that ends when its parent does, however that ends."""

import os
import signal
import sys
import threading
import time

_GRACE_S = 5


def main(port: int, *, embedded: bool) -> None:
    stopping = threading.Event()

    def await_parent() -> None:
        # The parent holds our standard input open for as long as it lives and wants us.
        os.read(sys.stdin.fileno(), 1)
        stopping.set()
        time.sleep(0 if embedded else _GRACE_S)
        os._exit(0)

    threading.Thread(target=await_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(ephemeral=embedded),
        host="127.0.0.1",
        port=port,
        log_level="error",
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)

    def stop_when_asked() -> None:
        stopping.wait()
        server.should_exit = True

    threading.Thread(target=stop_when_asked, daemon=True).start()
    server.run()


if __name__ == "__main__":
    main(int(sys.argv[1]), embedded=sys.argv[2] == "embedded")
