"""Starts and stops the server that runs are recorded on when the user has configured none."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterable
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import httpx
from filelock import FileLock

from ...schemas.errors import IrsRatesError
from .proxy_bypass import bypassing_proxy

from . import prefect_setup  # isort: skip  # must precede Prefect

from prefect.settings import get_current_settings, temporary_settings

_STARTUP_SECONDS = 300
_SECONDS_TO_STOP = 10
_LOG_LINES_QUOTED = 4


class _StartupError(IrsRatesError):
    """The server's process ended, or never answered."""


@contextmanager
def embedded_server(other_urls: Iterable[str], with_scheduler: bool) -> Generator[None]:
    """Points Prefect at a server on loopback while the block runs. `other_urls` are those that the run will open.

    We start it ourselves, because Prefect's own launcher gives up early, shares our terminal, and outlives a kill.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    url = f"http://{address}/api"
    home = get_current_settings().home
    with ExitStack() as stack:
        try:
            stack.enter_context(_server_process(address, url, home, with_scheduler))
        except (_StartupError, OSError) as error:
            # Nothing of ours is in Prefect's database, so a damaged or read-only one must not cost a month's rates.
            print(
                f"Warning: Prefect cannot use {home}, so it keeps no record of this run. "
                f"Set PREFECT_HOME to another folder. The cause: {error}",
                file=sys.stderr,
            )
            scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            stack.enter_context(_server_process(address, url, Path(scratch), with_scheduler))
        stack.enter_context(bypassing_proxy(address, other_urls))
        stack.enter_context(temporary_settings({"api.url": url}))  # pyright: ignore[reportArgumentType]
        yield


@contextmanager
def _server_process(address: str, url: str, home: Path, with_scheduler: bool) -> Generator[None]:
    command = [sys.executable, "-P", "-m", f"{__package__}.prefect_server", address, *["--scheduler"] * with_scheduler]
    settings = get_current_settings().to_environment_variables(exclude_unset=True)
    settings |= {"PREFECT_UI_API_URL": url, "PREFECT_HOME": str(home)}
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
            yield
        finally:
            if server:
                with suppress(subprocess.TimeoutExpired):
                    server.communicate(timeout=_SECONDS_TO_STOP)  # closes its stdin, which tells it to stop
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
    last_words = log.read().decode(errors="replace").strip().splitlines()[-_LOG_LINES_QUOTED:]
    cause = prefect_setup.redacted(" ".join(last_words)) or "it timed out"
    raise _StartupError(f"Prefect's embedded server did not start: {cause}")
