"""The process that runs Prefect's embedded server. It stops when its stdin closes, so it cannot outlive its parent."""

import os
import sys
import threading
import time

import uvicorn
from prefect.server.api.server import create_app

_SECONDS_TO_STOP = 5


def serve(address: str, with_scheduler: bool) -> None:
    host, port = address.split(":")
    app = create_app(ephemeral=not with_scheduler, final=True)
    server = uvicorn.Server(uvicorn.Config(app, host, int(port), log_level="error", lifespan="on"))

    def stop_with_parent() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        server.should_exit = True
        time.sleep(_SECONDS_TO_STOP)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()
    os._exit(0)  # The database is closed; unloading the modules would only keep the user waiting.


if __name__ == "__main__":
    serve(sys.argv[1], "--scheduler" in sys.argv)
