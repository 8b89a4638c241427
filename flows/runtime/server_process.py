"""Prefect's server on loopback, as a child process that ends when its parent does, however that ends."""

import gc
import os
import signal
import sqlite3
import sys
import threading
import time
from pathlib import Path

_GRACE_S = 5


def _create_database(path: Path) -> None:
    """A new one for each run, straight from Prefect's models: replaying its migrations takes many seconds."""
    from prefect.server.database.orm_models import Base
    from sqlalchemy import create_engine
    from sqlalchemy.schema import CreateIndex, CreateTable

    for old in path.parent.glob(f"{path.name}*"):
        old.unlink()
    engine = create_engine("sqlite://", creator=lambda: sqlite3.connect(path))
    with engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():
            connection.execute(CreateTable(table))
            # The others only speed up queries on a long history.
            for index in (index for index in table.indexes if index.unique):
                connection.execute(CreateIndex(index))
    engine.dispose()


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

    # Collecting garbage while thousands of classes are made costs a tenth of the start.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    if os.environ["PREFECT_API_DATABASE_MIGRATE_ON_START"] == "false":
        _create_database(Path(os.environ["PREFECT_HOME"]) / "prefect.db")
    gc.freeze()
    gc.enable()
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
