"""Prefect's server on loopback, as a child process that ends when its parent does, however that ends."""

import gc
import os
import sys
import threading
import time
from pathlib import Path

from flows.runtime import prefect_internals
from flows.runtime.guard import LocalOnly

DATABASE = "prefect.db"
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
    # The database's URL names it without its folder, whose name could hold a % or a ?.
    os.chdir(os.environ["PREFECT_HOME"])

    # Collecting garbage while thousands of classes are made costs a tenth of the start.
    gc.disable()
    import uvicorn

    app = LocalOnly(prefect_internals.server_app(embedded=embedded))
    migrates = os.environ["PREFECT_API_DATABASE_MIGRATE_ON_START"] == "true"
    if not migrates:
        for old in Path().glob(f"{DATABASE}*"):
            old.unlink()
        prefect_internals.create_empty_database(Path(DATABASE))
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(
        uvicorn.Config(
            app,
            host="127.0.0.1",
            port=port,
            log_level="error",
            timeout_graceful_shutdown=1,
            # It migrates and starts the services. One run needs none: nobody can look at it or set an automation.
            lifespan="auto" if migrates else "off",
        )
    )

    def stop_when_asked() -> None:
        stopping.wait()
        server.should_exit = True

    threading.Thread(target=stop_when_asked, daemon=True).start()
    server.run()


if __name__ == "__main__":
    main(int(sys.argv[1]), embedded=sys.argv[2] == "embedded")
