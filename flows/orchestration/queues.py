"""Delivers or drops the logs and events that Prefect sends in the background.

Prefect has no public call to deliver events, or to drop anything. A release may rename the private ones, and a run must
not depend on them: without them it may lose its last events, and takes longer to exit if its server has died.
"""

import asyncio
from contextlib import suppress

from . import prefect_setup  # noqa: F401 # pyright: ignore[reportUnusedImport] # isort: skip  # must precede Prefect

from prefect.logging.handlers import APILogHandler


def deliver() -> None:
    """Blocks until the server has taken them all."""
    with suppress(Exception):
        asyncio.run(APILogHandler.aflush())
    with suppress(Exception):
        from prefect.events.worker import EventsWorker

        EventsWorker.drain_all()


def drop() -> None:
    """Otherwise Python would not exit until Prefect had retried each one."""
    with suppress(Exception):
        from prefect._internal.concurrency.threads import get_global_loop
        from prefect.events.worker import EventsWorker

        if loop := get_global_loop().loop:
            loop.call_soon_threadsafe(_cancel_tasks, EventsWorker._run.__qualname__)  # pyright: ignore[reportPrivateUsage]


def _cancel_tasks(name: str) -> None:
    for task in asyncio.all_tasks():
        if getattr(task.get_coro(), "__qualname__", "") == name:
            task.cancel()
