"""A polite HTTP client that never leaves the site, and tells absent from refused from unreachable."""

import logging
import math
import os
import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from ..schemas.errors import IrsRatesError, SourceError, UsageError
from ..schemas.notice_ids import IRS_SITE
from .network import certificate_failure, explain_failure, name_of, open_client, without_secrets

ATTEMPTS = 4
FIRST_BACKOFF_SECONDS = 1.0
LONGEST_RETRY_AFTER_SECONDS = 300
LONGEST_DOWNLOAD_SECONDS = 600
MAX_BODY_BYTES = 100 * 1024 * 1024
MAX_REDIRECTS = 5
_SNIFFED_BYTES = 1024
_MUST_BE_CLOSED = (b"table", b"ul", b"ol", b"div", b"script")
# These say that one address is no good. Any other status that we do not know is taken for a refusal.
_ABOUT_THE_ADDRESS = (HTTPStatus.NO_CONTENT, HTTPStatus.BAD_REQUEST)
_IRS_HOSTS = ("www.irs.gov", "irs.gov")

logger = logging.getLogger(__name__)


class RefusedError(SourceError):
    """The site told us to stay away, so no other address is tried."""


class CertificateError(SourceError):
    """The site's certificate is not trusted. Trying again cannot help."""


class UnreachableError(SourceError):
    """Trying again may help, after `retry_after` seconds if the site named a wait."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class BrokenAddressError(UnreachableError):
    """The site is up, but fails on this address. Its other addresses may work."""


class UnusableBodyError(IrsRatesError):
    """The site answered, but with something that we will not take."""


class RequestLimitError(IrsRatesError):
    """The run has made as many requests as it may."""


@dataclass(frozen=True)
class Download:
    url: str  # after any redirects
    content: bytes
    last_modified: datetime | None


class Site:
    def __init__(
        self,
        base_url: str | None = None,
        user_agent: str | None = None,
        requests_per_second: float | None = None,
        attempts: int = ATTEMPTS,
    ) -> None:
        base = _parse_base(base_url or os.environ.get("IRS_RATES_BASE_URL") or IRS_SITE)
        # A mirror's password goes with each request, but into no address that is printed or stored.
        self._base = base.copy_with(userinfo=b"")
        self._interval = 1 / _parse_pace(requests_per_second)
        self._attempts = attempts
        self._next_request = 0.0
        self._client = open_client(user_agent, f"Mozilla/5.0 (compatible; irs-rates/{version('irs-rates')})")
        if base.userinfo:
            self._client.auth = (base.username, base.password)
        self.requests_made = 0  # Each retry and each redirect counts.
        self.request_limit = math.inf
        self.keeps_answers = False  # for a client that will continue from this one
        self._answers: dict[str, Download | IrsRatesError | None] = {}

    def continue_from(self, earlier: "Site") -> None:
        """Take over from another client of the same run: its count, its pace, and the answers that it kept."""
        self.requests_made, self._next_request = earlier.requests_made, earlier._next_request
        self._answers = earlier._answers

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
        try:
            answer = self._answers.pop(url) if url in self._answers else self._get_by_any_spelling(url)
        except (SourceError, UnusableBodyError) as error:
            answer = error
        if self.keeps_answers:
            self._answers[url] = answer
        if isinstance(answer, IrsRatesError):
            raise answer
        return answer

    def _get_by_any_spelling(self, url: str) -> Download | None:
        """The site has had a link encoded twice (`%2520`), and Bulletins' pages under both `_IRB` and `_irb`."""
        other = re.sub(r"%25(?=[0-9A-Fa-f]{2})", "%", re.sub(r"_IRB$", "_irb", url))
        return self._get_with_retries(url) or (self._get_with_retries(other) if other != url else None)

    def _get_with_retries(self, url: str) -> Download | None:
        retrying = Retrying(
            retry=retry_if_exception_type(UnreachableError),
            stop=stop_after_attempt(self._attempts),
            wait=_backoff,
            reraise=True,
        )
        return retrying(self._follow_redirects, url)

    def _follow_redirects(self, url: str) -> Download | None:
        address = url
        for _ in range(MAX_REDIRECTS + 1):
            self._wait_for_turn()
            try:
                with self._client.stream("GET", address) as response:
                    if not response.has_redirect_location:
                        return _download(url, response)
                    target = response.headers["Location"]
            except httpx.HTTPError as error:
                raise _failure_of(url, error) from error
            finally:
                self._next_request = time.monotonic() + self._interval
            if (address := self.within_site(target, address)) is None:
                raise UnusableBodyError(f"it redirects off the site, to {target}")
        raise UnusableBodyError(f"it redirects more than {MAX_REDIRECTS} times")

    def _wait_for_turn(self) -> None:
        if self.requests_made >= self.request_limit:
            raise RequestLimitError(f"the run has made its {self.requests_made} requests")
        time.sleep(max(0.0, self._next_request - time.monotonic()))
        self.requests_made += 1


def is_pdf(content: bytes | bytearray) -> bool:
    return b"%PDF-" in content[:_SNIFFED_BYTES]


def _failure_of(url: str, error: httpx.HTTPError) -> SourceError:
    message = f"cannot reach {url}: {explain_failure(error)}"
    if certificate_failure(error):
        return CertificateError(message)
    never_connected = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError)
    return UnreachableError(message) if never_connected else BrokenAddressError(message)


def _download(url: str, response: httpx.Response) -> Download | None:
    status = response.status_code
    answer = f"HTTP {status} {response.reason_phrase}".strip()
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return None
    if status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS) or response.is_server_error:
        wait = _retry_after(response.headers.get("Retry-After", ""))
        if wait > LONGEST_RETRY_AFTER_SECONDS:
            raise RefusedError(f"the site refused {url} ({answer}), and asks us to wait {wait:.0f} seconds")
        asks_for_a_pause = wait or status == HTTPStatus.TOO_MANY_REQUESTS
        raise (UnreachableError if asks_for_a_pause else BrokenAddressError)(f"cannot reach {url}: {answer}", wait)
    if status in _ABOUT_THE_ADDRESS:
        raise UnusableBodyError(f"the answer is {answer}")
    if status != HTTPStatus.OK:
        raise RefusedError(f"the site refused {url}: {answer}")
    modified = _http_date(response.headers.get("Last-Modified", ""))
    return Download(str(response.url), _whole_body(url, response), modified)


def _whole_body(url: str, response: httpx.Response) -> bytes:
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
            raise BrokenAddressError(f"cannot reach {url}: the download is too slow")
    # A length or a last chunk marks the body's end, and httpx raises if it never comes.
    # With neither, a cut connection looks like the end, and only the content can tell.
    has_marked_end = announced or "chunked" in response.headers.get("Transfer-Encoding", "").lower()
    if not has_marked_end and _is_cut_short(body):
        raise BrokenAddressError(f"cannot reach {url}: the connection was cut before the end")
    return bytes(body)


def _is_cut_short(body: bytearray) -> bool:
    """A PDF must have its end mark. A page may leave out `</html>`, but not stop inside a tag, a table or a list."""
    content = body.lower()
    if is_pdf(body):
        return b"%%eof" not in content[-8 * _SNIFFED_BYTES :]
    if b"<html" not in content[:_SNIFFED_BYTES] or b"</html>" in content or b"</body>" in content:
        return not content
    stops_in_a_tag = content.rfind(b"<") > content.rfind(b">")
    return stops_in_a_tag or any(content.count(b"<" + tag) > content.count(b"</" + tag) for tag in _MUST_BE_CLOSED)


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
        raise UsageError(f"the base URL must look like https://www.irs.gov, not {without_secrets(name_of(typed))!r}")
    if url.query or url.fragment:  # It would stand in every address that is printed or stored, and may hold a key.
        raise UsageError("the base URL cannot have a ? or a #; give a mirror's login as https://user:password@host")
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
