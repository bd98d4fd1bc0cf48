"""Imports Prefect with its telemetry off, unless the user has chosen otherwise, and keeps its console readable."""

import logging
import os

import httpx

from ...schemas.errors import IrsRatesError, UsageError
from ..redaction import redact

# Read when Prefect is imported. The time-out is for flows called from Python, which start Prefect's own server.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "300")

try:
    import prefect.context  # noqa: F401 # pyright: ignore[reportUnusedImport] (importing it loads the settings)
    from prefect.settings import get_current_settings
except ValueError as error:
    # Pydantic follows each complaint with the value that it was given, which may be a secret.
    complaints = " ".join(line.partition(" [type=")[0].strip() for line in str(error).splitlines()[:3])
    raise UsageError(redact(f"Prefect cannot use its settings: {complaints}")) from error

if "analytics_enabled" not in get_current_settings().server.model_fields_set:
    os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"

_CONSOLE_LOGGERS = ("", "prefect", "prefect.flow_runs", "prefect.task_runs", "prefect._internal")


def configured_url() -> str | None:
    return get_current_settings().api.url or None


def redacted(text: str) -> str:
    """Also hides the secrets in Prefect's settings, from whichever file or variable they came."""
    settings = get_current_settings()
    keys = (each.get_secret_value() for each in (settings.api.key, settings.api.auth_string) if each)
    return redact(text, [*keys, *settings.client.custom_headers.values()], [settings.api.url or ""])


def hide_expected_tracebacks() -> None:
    """A failure that the surroundings caused is logged as one line."""
    for handler in _console_handlers():
        handler.addFilter(_without_expected_traceback)


def quieten_console(verbose: bool) -> None:
    """For the command line, whose summary says it all. Prefect's server still gets every line."""
    hide_expected_tracebacks()
    logging.raiseExceptions = False  # or Prefect writes to stderr about each batch of logs that it cannot deliver
    if not verbose and "level" not in get_current_settings().logging.model_fields_set:
        for handler in _console_handlers():
            handler.setLevel(logging.CRITICAL)


def _console_handlers() -> list[logging.Handler]:
    handlers = (handler for name in _CONSOLE_LOGGERS for handler in logging.getLogger(name).handlers)
    return [handler for handler in handlers if handler.name in ("console", "debug")]


def _without_expected_traceback(record: logging.LogRecord) -> bool:
    if record.exc_info and _is_expected(record.exc_info[1]):
        record.exc_info = None
    return True


def _is_expected(error: BaseException | None) -> bool:
    is_from_websockets = type(error).__module__.startswith("websockets.")
    return is_from_websockets or isinstance(error, IrsRatesError | httpx.HTTPError | ConnectionError | TimeoutError)
