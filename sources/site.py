"""A polite HTTP client that never leaves the site, and tells absent from refused from unreachable."""

import logging
import os
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from ..schemas.errors import IrsRatesError, SourceError, UsageError
from ..schemas.notice_ids import IRS_SITE

ATTEMPTS = 4
FIRST_BACKOFF_SECONDS = 1.0
LONGEST_RETRY_AFTER_SECONDS = 300
TIMEOUT_SECONDS = 30.0
LONGEST_DOWNLOAD_SECONDS = 600
MAX_BODY_BYTES = 100 * 1024 * 1024
MAX_REDIRECTS = 5
_IRS_HOSTS = ("www.irs.gov", "irs.gov")

logger = logging.getLogger(__name__)


class UnreachableError(SourceError):
    """Trying again may help."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class UnusableBodyError(IrsRatesError):
    """The site answered, but with something that we will not take."""


@dataclass(frozen=True)
class Download:
    url: str
    content: bytes
    last_modified: datetime | None


class Site:
    def __init__(
        self, base_url: str | None = None, user_agent: str | None = None, requests_per_second: float | None = None
    ) -> None:
        self._base = _parse_base(base_url or os.environ.get("IRS_RATES_BASE_URL") or IRS_SITE)
        self._interval = 1 / _parse_pace(requests_per_second)
        self._next_request = 0.0
        agent = (
            user_agent
            or os.environ.get("IRS_RATES_USER_AGENT")
            or f"Mozilla/5.0 (compatible; irs-rates/{version('irs-rates')})"
        )
        if not (agent.isascii() and agent.isprintable()):
            raise UsageError("the User-Agent must be one line of ASCII")
        try:
            self._client = httpx.Client(headers={"User-Agent": agent.strip()}, timeout=TIMEOUT_SECONDS)
        except (ValueError, ImportError, OSError, httpx.InvalidURL) as error:
            raise UsageError(f"the proxy or certificate settings in the environment cannot be used: {error}") from error

    def close(self) -> None:
        self._client.close()

    def url_of(self, path: str) -> str:
        return str(self._base).rstrip("/") + path

    def within_site(self, link: str, on_page: str) -> str | None:
        """A link as an address under the base URL, or None if it leads elsewhere. irs.gov stands for the base URL."""
        try:
            url = httpx.URL(on_page).join(link.strip())
        except httpx.InvalidURL:
            return None
        if url.scheme not in ("http", "https"):
            return None
        if (url.host, url.port) == (self._base.host, self._base.port):
            return str(url.copy_with(scheme=self._base.scheme, fragment=None))  # never down to plain http
        return self.url_of(url.raw_path.decode()) if url.host in _IRS_HOSTS and url.port is None else None

    def get(self, url: str) -> Download | None:
        """None if there is no such page. Raises SourceError if the site refuses or cannot be reached."""
        retrying = Retrying(
            retry=retry_if_exception_type(UnreachableError),
            stop=stop_after_attempt(ATTEMPTS),
            wait=_backoff,
            reraise=True,
        )
        return retrying(self._follow_redirects, url)

    def _follow_redirects(self, url: str) -> Download | None:
        address = url
        for _ in range(MAX_REDIRECTS + 1):
            time.sleep(max(0.0, self._next_request - time.monotonic()))
            try:
                with self._client.stream("GET", address) as response:
                    if not response.has_redirect_location:
                        return _download(url, response)
                    target = response.headers["Location"]
            except httpx.HTTPError as error:
                raise UnreachableError(f"cannot reach {url}: {str(error) or type(error).__name__}") from error
            finally:
                self._next_request = time.monotonic() + self._interval
            if (address := self.within_site(target, address)) is None:
                raise UnusableBodyError(f"it redirects off the site, to {target}")
        raise UnusableBodyError(f"it redirects more than {MAX_REDIRECTS} times")


def _download(url: str, response: httpx.Response) -> Download | None:
    status = response.status_code
    answer = f"HTTP {status} {response.reason_phrase}".strip()
    if status in (404, 410):
        return None
    if status in (408, 429) or status >= 500:
        wait = _retry_after(response.headers.get("Retry-After", ""))
        if wait > LONGEST_RETRY_AFTER_SECONDS:
            raise SourceError(f"the site refused {url} ({answer}), and asks us to wait {wait:.0f} seconds")
        raise UnreachableError(f"cannot reach {url}: {answer}", wait)
    if status != 200:
        raise SourceError(f"the site refused {url}: {answer}")
    too_large = UnusableBodyError(f"too large: the size limit is {MAX_BODY_BYTES // 2**20} MB")
    announced = response.headers.get("Content-Length", "")
    if announced.isdecimal() and int(announced) > MAX_BODY_BYTES:
        raise too_large
    body, deadline = bytearray(), time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise too_large
        if time.monotonic() > deadline:
            raise UnreachableError(f"cannot reach {url}: the download is too slow")
    # With no Content-Length, a cut connection looks like the end of the body.
    if not announced and _is_cut_short(body):
        raise UnreachableError(f"cannot reach {url}: the connection was cut before the end")
    return Download(url, bytes(body), _http_date(response.headers.get("Last-Modified", "")))


def _is_cut_short(body: bytearray) -> bool:
    start = body[:1024].lower()
    if b"%pdf-" in start:
        return b"%%EOF" not in body[-8192:]
    return not body or (b"<html" in start and b"</html>" not in body[-8192:].lower())


def _backoff(state: RetryCallState) -> float:
    error = state.outcome.exception() if state.outcome else None
    wait = max(FIRST_BACKOFF_SECONDS * 2 ** (state.attempt_number - 1), getattr(error, "retry_after", 0))
    logger.info("%s; trying again in %.0f s", error, wait)
    return wait


def _retry_after(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    moment = _http_date(header)
    return max(0.0, (moment - datetime.now(UTC)).total_seconds()) if moment else 0.0


def _http_date(header: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _parse_base(typed: str) -> httpx.URL:
    try:
        url = httpx.URL(typed)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise UsageError(f"the base URL must look like https://www.irs.gov, not {typed!r}")
    return url


def _parse_pace(given: float | None) -> float:
    typed = os.environ.get("IRS_RATES_REQUESTS_PER_SECOND") or 1 if given is None else given
    try:
        pace = float(typed)
    except ValueError:
        pace = 0
    if not pace > 0:
        raise UsageError(f"requests per second must be a number above zero, not {typed!r}")
    return pace
