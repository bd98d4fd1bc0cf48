"""Fetches the H.15 series from the file or address that the user names, and from nowhere else."""

import time
from http import HTTPStatus
from pathlib import Path

import httpx
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_fixed

from ..schemas.errors import UsageError
from .h15 import UnusableSeriesError
from .network import explain_failure, is_address, name_of, open_client

# A month lands without the series, so it is not worth a long wait.
ATTEMPTS = 2
RETRY_SECONDS = 1.0
LONGEST_DOWNLOAD_SECONDS = 60
MAX_BYTES = 10 * 2**20
MAX_REDIRECTS = 5


class _PassingError(UnusableSeriesError):
    """Trying again may help."""


def fetch_h15(location: str, user_agent: str | None = None) -> bytes:
    """Raises UnusableSeriesError, whose message holds none of the address's secrets."""
    if not is_address(location):
        return _read_file(location)
    retrying = Retrying(
        retry=retry_if_exception_type(_PassingError),
        stop=stop_after_attempt(ATTEMPTS),
        wait=wait_fixed(RETRY_SECONDS),
        reraise=True,
    )
    try:
        url = httpx.URL(location)
        if url.scheme not in ("http", "https") or not url.host:
            raise httpx.InvalidURL(url.scheme)
        with open_client(user_agent) as client:  # FRED is reported to hang on the agent that we send the IRS.
            return retrying(_download, client, url)
    except (httpx.InvalidURL, UnicodeError):
        raise UnusableSeriesError("it is not a valid http or https address") from None
    except UsageError as error:
        raise UnusableSeriesError(str(error)) from error


def _read_file(path: str) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            return _within_limit(file.read(MAX_BYTES + 1))
    except (OSError, RuntimeError, ValueError) as error:
        raise UnusableSeriesError(f"it cannot be read ({getattr(error, 'strerror', None) or error})") from error


def _download(client: httpx.Client, url: httpx.URL) -> bytes:
    request = client.build_request("GET", url)
    for _ in range(MAX_REDIRECTS + 1):
        try:
            response = client.send(request, stream=True)
            try:
                if response.next_request is None:
                    return _body(response)
            finally:
                response.close()
        except httpx.HTTPError as error:
            raise _PassingError(f"it cannot be reached: {explain_failure(error)}") from None
        request = response.next_request
        if request.url.host != url.host or (url.scheme, request.url.scheme) == ("https", "http"):
            raise UnusableSeriesError(f"it redirects to {name_of(str(request.url))}; name that address if you trust it")
    raise UnusableSeriesError(f"it redirects more than {MAX_REDIRECTS} times")


def _body(response: httpx.Response) -> bytes:
    if response.status_code != HTTPStatus.OK:
        failure = _PassingError if response.is_server_error else UnusableSeriesError
        raise failure(f"the server answered HTTP {response.status_code} {response.reason_phrase}".strip())
    body, deadline = b"", time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    for chunk in response.iter_bytes():
        body = _within_limit(body + chunk)
        if time.monotonic() > deadline:
            raise UnusableSeriesError(f"the download took more than {LONGEST_DOWNLOAD_SECONDS} seconds")
    return body


def _within_limit(content: bytes) -> bytes:
    if len(content) > MAX_BYTES:
        raise UnusableSeriesError(f"it is larger than {MAX_BYTES // 2**20} MB, far too large for a monthly series")
    return content
