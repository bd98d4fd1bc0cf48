"""Tries each route to the notices, and the H.15 series, and says which proxy and certificates the requests use."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from ...schemas.errors import IrsRatesError, SourceError, UsageError
from ...sources import probes
from ...sources.h15 import UnusableSeriesError
from ...sources.network import describe_certificates, describe_proxy, name_of, open_client
from ...sources.probes import Trial
from ...sources.site import BrokenAddressError, CertificateError, RefusedError, Site
from ..steps.h15 import read_series
from ..steps.progress import observer
from .known_notice import KNOWN_NOTICE, Edition, compare_with_bundled
from .report import Check

_ATTEMPTS = 2  # One dropped connection is no diagnosis.
_BY_HAND = "Meanwhile, download the notice in a browser and run `irs-rates ingest FILE`."
_IF_REFUSED = (
    'Say who you are with --user-agent "name (you@example.com)", wait if the site asks, or try from another network; '
    f"sites often bar cloud addresses. {_BY_HAND}"
)
_IF_UNREACHABLE = "Check the network and the address. If you need a proxy, name it in HTTPS_PROXY. Then try again."
_IF_UNTRUSTED = "Trust the authority that signed the certificate, as the line above says, and try again."
_IF_FAILING = "The site is busy, or failing on this address. Try again later."
_IF_CHANGED = (
    f"Check --base-url. If it is right, the site has changed: upgrade irs-rates, or report this output. {_BY_HAND}"
)
_IF_ONLY_THE_LISTING_CHANGED = (
    "`update` will find notices by the routes below, with a warning and more requests. "
    "Upgrade irs-rates, or report this output."
)
_IF_FALLBACK_IS_GONE = "Runs use this route only when another lacks a notice. If it stays so, report this output."
_IF_NO_SERIES = (
    "Months will land with a warning, and their Treasury rates unchecked. Check --h15, try with and without "
    "--user-agent, or download the series in a browser and name the file."
)


class _Route(NamedTuple):
    name: str
    attempt: Callable[[Site], Trial | None]
    is_fallback: bool


_LISTING = _Route("listing", probes.try_listing, is_fallback=False)
_LISTED_NOTICE = _Route("listed notice", probes.try_listed_notice, is_fallback=False)
_ROUTES = (
    _LISTING,
    _LISTED_NOTICE,
    _Route("notice by number", probes.try_notice_address, is_fallback=True),
    _Route("Bulletin HTML", probes.try_bulletin_page, is_fallback=True),
    _Route("Bulletin PDF", probes.try_bulletin_pdf, is_fallback=True),
)


def site_checks(base_url: str | None, user_agent: str | None, requests_per_second: float | None) -> Iterator[Check]:
    try:
        open_client("irs-rates").close()
    except UsageError as error:
        yield Check("certificates", "FAILED", str(error), "Point the variable at a PEM file, or unset it.")
        for name in (*(route.name for route in _ROUTES), KNOWN_NOTICE):
            yield Check(name, "not tried", "no request can be made")
        return
    with closing(Site(base_url, user_agent, requests_per_second, attempts=_ATTEMPTS)) as site:
        site.keeps_answers = True  # Two routes may lead to one address.
        yield Check("proxy", "ok", describe_proxy(site.url_of("/")))
        yield Check("certificates", "ok", describe_certificates())
        yield from _allowing_for_fallbacks(list(_route_checks(site)))


def series_check(location: str, user_agent: str | None) -> Check:
    observer.get().step("Trying the H.15 series")
    try:
        newest = max(read_series(location, user_agent)).month
    except UnusableSeriesError as error:
        return Check("H.15 series", "warning", f"{name_of(location)}: {error}", _IF_NO_SERIES)
    return Check("H.15 series", "ok", f"{name_of(location)}: its newest month is {newest:%Y-%m}")


def _allowing_for_fallbacks(checks: list[Check]) -> list[Check]:
    """A changed listing is a lesser fault while another route works, for the site is there and `update` copes."""
    fallbacks = {route.name for route in _ROUTES if route.is_fallback}
    if not any(check.name in fallbacks and check.outcome == "ok" for check in checks):
        return checks
    return [
        replace(
            check,
            advice=_IF_ONLY_THE_LISTING_CHANGED,
            failure_status=IrsRatesError.exit_status,
            cause="the site has changed, but other routes work",
        )
        if check.name == _LISTING.name and check.advice == _IF_CHANGED
        else check
        for check in checks
    ]


def _route_checks(site: Site) -> Iterator[Check]:
    editions: dict[str, Edition] = {}
    failed: list[_Route] = []
    why_no_more = ""
    for route in _ROUTES:
        if why_no_more or (route is _LISTED_NOTICE and _LISTING in failed):
            yield Check(route.name, "not tried", why_no_more or "there is no listing to follow")
            continue
        observer.get().step(f"Trying the site: {route.name}")
        try:
            trial = route.attempt(site)
        except IrsRatesError as error:
            advice, why_no_more = _response_to(error)
            check = Check(route.name, "FAILED", str(error), advice, error.exit_status, why_no_more)
        else:
            check = _check_of(route, trial)
            if trial and trial.content and trial.notice_id:
                editions.setdefault(trial.url, Edition(trial.url, trial.notice_id, trial.content, route.is_fallback))
        failed += [route] * (check.outcome == "FAILED")
        yield check
    if editions:
        yield from compare_with_bundled(list(editions.values()))
    elif failed:
        yield Check(KNOWN_NOTICE, "not tried", "no route gave one")
    else:
        yield Check(KNOWN_NOTICE, "FAILED", "no route gave a notice that this release knows", _IF_CHANGED)


def _check_of(route: _Route, trial: Trial | None) -> Check:
    if trial is None:
        return Check(
            route.name, "FAILED", "the listing's links lead off the site", _IF_CHANGED, SourceError.exit_status
        )
    detail = trial.detail if trial.url in trial.detail else f"{trial.url}: {trial.detail}"
    if trial.works:
        return Check(route.name, "ok", detail)
    if route.is_fallback:
        return Check(route.name, "warning", detail, _IF_FALLBACK_IS_GONE)
    return Check(route.name, "FAILED", detail, _IF_CHANGED, SourceError.exit_status)


class _Response(NamedTuple):
    advice: str
    why_no_more: str = ""  # empty if the other routes are still worth trying


def _response_to(error: IrsRatesError) -> _Response:
    if isinstance(error, RefusedError):
        return _Response(_IF_REFUSED, "the site has refused us")
    if isinstance(error, CertificateError):
        return _Response(_IF_UNTRUSTED, "the site's certificate is not trusted")
    if isinstance(error, BrokenAddressError):
        return _Response(_IF_FAILING)
    if getattr(error, "retry_after", 0):
        return _Response(_IF_FAILING, "the site has asked us to wait")
    return _Response(_IF_UNREACHABLE, "the site cannot be reached")
