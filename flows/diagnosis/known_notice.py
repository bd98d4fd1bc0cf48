"""Reads notices that were just downloaded, and compares their figures with those that the package bundles."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from ...parsers.isolation.pool import ReaderPool
from ...schemas.errors import IrsRatesError
from ...schemas.readings import Key, Reading, Source
from ...sources.listed_files import file_name_of
from ...warehouse.storage.manifest import sha256
from ..history import bundled_readings
from ..steps.progress import observer
from .report import Check

KNOWN_NOTICE = "known notice"
_ROWS_NAMED = 3
_IF_UNREADABLE = "Open the address in a browser. If it shows the notice, report this output; if not, check the proxy."
_IF_DIFFERENT = (
    "Compare the document with `irs-rates parse FILE`. The IRS may have reissued it, a mirror may have altered it, or "
    "we may misread it. Report this output, and check new rates by eye until it is settled."
)


class Edition(NamedTuple):
    """A downloaded document that should hold a catalogued notice."""

    url: str
    notice_id: str
    content: bytes
    is_fallback: bool


def compare_with_bundled(editions: list[Edition]) -> Iterator[Check]:
    observer.get().step("Reading a known notice")
    bundled = {reading.notice_id: reading for reading in bundled_readings()}
    one_agrees = False
    with closing(ReaderPool()) as pool:
        for edition in editions:
            # Runs can do without a fallback that cannot be read, so long as a better route gives the notice.
            check = _compare(edition, bundled.get(edition.notice_id), pool, one_agrees and edition.is_fallback)
            one_agrees |= check.outcome == "ok"
            yield check


def _compare(edition: Edition, bundled: Reading | None, pool: ReaderPool, is_dispensable: bool) -> Check:
    file_name = file_name_of(edition.url)
    what, if_unread = f"Notice {edition.notice_id} in {file_name}", "warning" if is_dispensable else "FAILED"
    if bundled is None:
        return Check(KNOWN_NOTICE, "not tried", f"{what} is not among the bundled notices")
    try:
        readings = pool.read(edition.content, Source(sha256(edition.content), file_name), not edition.is_fallback)
    except IrsRatesError as error:
        return Check(KNOWN_NOTICE, if_unread, f"{what} cannot be read: {error}", _IF_UNREADABLE)
    found = next((_figures(each) for each in readings if each.notice_id == edition.notice_id), None)
    if found is None:
        return Check(KNOWN_NOTICE, if_unread, f"{file_name} does not hold Notice {edition.notice_id}", _IF_UNREADABLE)
    expected = _figures(bundled)
    if differing := [key for key in found if found[key] != expected.get(key)]:
        return Check(KNOWN_NOTICE, "FAILED", f"{what} differs from the bundled: {_named(differing)}", _IF_DIFFERENT)
    if missing := [key for key in expected if key not in found]:
        return Check(KNOWN_NOTICE, if_unread, f"{what} was read without: {_named(missing)}", _IF_UNREADABLE)
    return Check(KNOWN_NOTICE, "ok", f"{what}: all {sum(map(len, found.values()))} figures equal the bundled ones")


def _figures(reading: Reading) -> dict[Key, list[int]]:
    figures: dict[Key, list[int]] = {}
    for row in reading.rows:
        figures.setdefault(row.key, []).extend(row.values)
    return figures


def _named(keys: list[Key]) -> str:
    more = f"; and {len(keys) - _ROWS_NAMED} more" if len(keys) > _ROWS_NAMED else ""
    return "; ".join(map(str, keys[:_ROWS_NAMED])) + more
