"""Prefect with its telemetry off unless the user has chosen otherwise, and a server to talk to."""

import logging
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import contextmanager, suppress
from typing import IO

import httpx
from filelock import FileLock

from ...schemas.errors import IrsRatesError, SourceError

# Read when Prefect is imported. The time-out is for flows called from Python, which start Prefect's own server.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "300")

from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings

_STARTUP_SECONDS = 300

if "analytics_enabled" not in get_current_settings().server.model_fields_set:
    os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"


@contextmanager
def prefect_api(with_scheduler: bool = False) -> Generator[str]:
    """The user's Prefect server if one is configured; otherwise Prefect's own, for as long as the block runs."""
    if url := get_current_settings().api.url:
        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                cause = str(error).partition("\n")[0] or type(error).__name__
                raise SourceError(f"cannot reach the Prefect server at {url} (PREFECT_API_URL): {cause}")
        yield url
        return
    with _embedded_server(with_scheduler) as url, temporary_settings({"api.url": url}):  # pyright: ignore[reportArgumentType]
        try:
            yield url
        finally:  # Deliver what is queued while there is still a server to take it.
            APILogWorker.drain_all(timeout=30)
            EventsWorker.drain_all(timeout=30)


@contextmanager
def _embedded_server(with_scheduler: bool) -> Generator[str]:
    """Started by us, because Prefect's own launcher gives up early, shares our terminal, and outlives a kill."""
    home = get_current_settings().home
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    url = f"http://{address}/api"
    command = [sys.executable, "-P", "-m", f"{__package__}.prefect_server", address, *["--scheduler"] * with_scheduler]
    settings = get_current_settings().to_environment_variables(exclude_unset=True) | {"PREFECT_UI_API_URL": url}
    os.environ["no_proxy"] = ",".join(filter(None, (os.environ.get("no_proxy", os.environ.get("NO_PROXY")), address)))
    home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile() as log:
        server = None
        try:
            with FileLock(home / "irs-rates-startup.lock"):  # Two servers must not migrate one database at once.
                server = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    env=os.environ | settings,
                    start_new_session=True,
                )
                _wait_until_up(server, url, log)
            yield url
        finally:
            if server:
                with suppress(subprocess.TimeoutExpired):
                    server.communicate(timeout=10)  # closes its stdin, which tells it to stop
                server.kill()
                server.wait()


def _wait_until_up(server: "subprocess.Popen[bytes]", url: str, log: IO[bytes]) -> None:
    deadline = time.monotonic() + _STARTUP_SECONDS
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                if client.get(f"{url}/health").is_success:
                    return
            time.sleep(0.2)
    log.seek(0)
    last_words = log.read().decode(errors="replace").strip().splitlines()[-4:]
    raise IrsRatesError(f"Prefect's embedded server did not start: {' '.join(last_words) or 'it timed out'}")


def quieten_console(verbose: bool) -> None:
    """For the command line, whose summary says it all. Prefect's server still gets every line."""

    def without_traceback(record: logging.LogRecord) -> bool:
        if record.exc_info and isinstance(record.exc_info[1], IrsRatesError):
            record.exc_info = None
        return True

    is_chosen = "level" in get_current_settings().logging.model_fields_set
    loggers = (logging.getLogger(name) for name in ("", "prefect", "prefect.flow_runs", "prefect.task_runs"))
    for handler in (handler for logger in loggers for handler in logger.handlers if handler.name == "console"):
        handler.addFilter(without_traceback)
        if not (verbose or is_chosen):
            handler.setLevel(logging.CRITICAL)
