"""Talks to a Prefect server, and gives up on one that refuses us or has gone. Prefect alone retries for minutes."""

import os
import threading
import time
from collections.abc import Generator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

import httpx

from ...schemas.errors import SourceError
from ...schemas.notice_ids import IRS_SITE
from . import queues
from .embedded import embedded_server
from .prefect_setup import configured_url, redacted

# isort: split
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.context import SyncClientContext
from prefect.settings import get_current_settings, temporary_settings

# The parameters whose address may hold a password or a key, and the variables that can stand in for them.
ADDRESSES = {"base_url": "IRS_RATES_BASE_URL", "h15": "IRS_RATES_H15"}
_ANSWER_SECONDS = 15  # for one request, unless the user has set PREFECT_API_REQUEST_TIMEOUT
_RETRY_SECONDS = 8  # a run starts no new try once the server has failed for this long
_SECONDS_BETWEEN_CHECKS = 3


class PrefectServerError(SourceError):
    """The Prefect server could not be reached, or refused us."""

    def __init__(self, problem: str, advice: str) -> None:
        self.problem, self.advice = redacted(problem), advice
        super().__init__(f"{self.problem}. {advice}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.advice)


def server_error(error: BaseException) -> PrefectServerError:
    """Says in one line what a failure of Prefect's client means."""
    server = f"the Prefect server at {configured_url()} (PREFECT_API_URL)"
    if isinstance(error.__cause__, httpx.HTTPError) and not isinstance(error, httpx.HTTPError):
        error = error.__cause__
    if isinstance(error, httpx.HTTPStatusError):
        cause = f"HTTP {error.response.status_code} {error.response.reason_phrase}"
        if error.response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            advice = "Set PREFECT_API_AUTH_STRING to its user:password, or PREFECT_API_KEY for Prefect Cloud."
            return PrefectServerError(f"{server} refused us, for want of valid authentication: {cause}", advice)
    else:
        cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
    advice = (
        "Set PREFECT_API_SSL_CERT_FILE to a PEM file with the authority that signed its certificate."
        if "CERTIFICATE_VERIFY_FAILED" in cause
        else "Check that it is running and that the address ends in /api, or unset the address to run without it."
    )
    return PrefectServerError(f"cannot reach {server}: {cause}", advice)


def check_server() -> None:
    """Raises PrefectServerError unless the server serves us now. Its health check would pass without a login."""
    try:
        with (
            temporary_settings({"client.max_retries": 0}),  # pyright: ignore[reportArgumentType]
            get_client({"timeout": _answer_seconds()}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)
            if get_current_settings().client.server_version_check_enabled:
                client.raise_for_api_version_mismatch()
    except Exception as error:  # A wrong address or a bad certificate file can fail in many ways.
        raise server_error(error) from error


@contextmanager
def prefect_api(parameters: Mapping[str, Any] | None = None, with_scheduler: bool = False) -> Generator[None]:
    """Runs the block against the user's server, or else against an embedded one. Raises PrefectServerError.

    `parameters` are the flow's. They name the addresses that must keep their route when the embedded server is added.
    """
    given = parameters or {}
    urls = (IRS_SITE, *(str(given.get(name) or os.environ.get(variable, "")) for name, variable in ADDRESSES.items()))
    with nullcontext() if configured_url() else embedded_server(urls, with_scheduler):
        check_server()
        try:
            yield
        except PrefectServerError:
            queues.drop()
            raise
        except BaseException:
            _deliver_queues()
            raise
        _deliver_queues()


@contextmanager
def impatient_client() -> Generator[SyncPrefectClient]:
    """Flows and requests in the block raise PrefectServerError within seconds of the server's failing."""
    deadline = _RetryDeadline()
    hooks = {"request": [deadline.before_request], "response": [deadline.after_response]}
    try:
        with SyncClientContext({"timeout": _answer_seconds(), "event_hooks": hooks}) as context:
            yield context.client
    except httpx.HTTPError as error:
        raise server_error(error) from error


class _RetryDeadline:
    """Watches each try that Prefect's client makes, and stops them when the server has failed for too long."""

    def __init__(self) -> None:
        self._waiting_since: float | None = None

    def before_request(self, _: httpx.Request) -> None:
        if self._waiting_since is None:
            self._waiting_since = time.monotonic()
        elif time.monotonic() - self._waiting_since > _RETRY_SECONDS:
            raise server_error(ConnectionError("it stopped answering"))

    def after_response(self, response: httpx.Response) -> None:
        if not response.is_server_error:
            self._waiting_since = None


def _answer_seconds() -> float:
    api = get_current_settings().api
    return api.request_timeout if "request_timeout" in api.model_fields_set else _ANSWER_SECONDS


def _deliver_queues() -> None:
    """Waits for Prefect's background queues of logs and events to empty, for as long as the server answers."""
    delivery = threading.Thread(target=queues.deliver, daemon=True)
    try:
        delivery.start()
        delivery.join(_SECONDS_BETWEEN_CHECKS)
        while delivery.is_alive():
            check_server()
            delivery.join(_SECONDS_BETWEEN_CHECKS)
    except BaseException:
        queues.drop()
        raise
