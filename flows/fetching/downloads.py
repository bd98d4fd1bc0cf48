"""Fetches a document once. The warehouse keeps a small record of each address under `state/downloads/`."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from urllib.parse import unquote, urlsplit

from ...parsers.document import PARSER_VERSION
from ...schemas.readings import Source
from ...sources.listed_files import file_name_of
from ...sources.probes import is_document
from ...sources.site import Download, Site, UnusableBodyError
from ...warehouse.storage.manifest import sha256
from ..steps.inputs import Input
from ..steps.pipeline import Parsed, Pipeline

_FOLDER = "state/downloads"
SET_ASIDE = "a rollback set it aside"
# A file can be replaced with no sign in the listing, or there may be no listing.
_TRUSTED_FOR = timedelta(days=30)


@dataclass(frozen=True)
class Visit:
    """What an address gave when it was last opened."""

    url: str
    at: str
    sha256: str = ""  # empty if it gave no document, or one that was rejected and not archived
    notice_ids: tuple[str, ...] = ()
    last_modified: str | None = None
    failure: str | None = None
    stamp: str | None = None  # the listing's date and size, if the listing led there
    parser_version: int | None = None  # Format 1 did not record it.

    @classmethod
    def now(cls, url: str, failure: str | None = None) -> "Visit":
        return cls(url, _iso(datetime.now(UTC)), failure=failure)

    @property
    def is_by_this_parser(self) -> bool:
        return self.parser_version == PARSER_VERSION

    @property
    def is_old(self) -> bool:
        return self.at < _iso(datetime.now(UTC) - _TRUSTED_FOR)


class Downloads:
    def __init__(self, pipeline: Pipeline, site: Site, refresh: bool = False) -> None:
        """`refresh` disregards what earlier runs recorded."""
        self.pipeline = pipeline
        self.site = site
        self.has_seen_a_document = False
        self._refresh = refresh

    def last_visit(self, url: str) -> Visit | None:
        return None if self._refresh else self._visit_at(_record_path(url))

    def visits(self) -> list[Visit]:
        names = self.pipeline.writer.store.names_in(_FOLDER)
        return [visit for name in names if (visit := self._visit_at(f"{_FOLDER}/{name}"))]

    def _visit_at(self, path: str) -> Visit | None:
        try:
            found = json.loads(self.pipeline.read_state(path) or b"")
            return Visit(**found | {"notice_ids": tuple(found["notice_ids"])})
        except (ValueError, TypeError, KeyError):
            return None  # absent or damaged: either way, the address is opened again

    def remember(self, visit: Visit) -> None:
        self.pipeline.write_state(_record_path(visit.url), json.dumps(asdict(visit)).encode())

    def fetch(self, url: str) -> Download:
        """Fetch what should be there. Raises UnusableBodyError if it is not."""
        if (download := self.pipeline.fetch(self.site, url)) is None:
            raise UnusableBodyError("not found (HTTP 404)")
        self.has_seen_a_document |= is_document(url, download.content)
        return download

    def try_address(self, url: str) -> Download | None:
        """Fetch what may not be there."""
        with suppress(UnusableBodyError):
            download = self.fetch(url)
            return download if is_document(url, download.content) else None

    def read(self, url: str, download: Download, stamp: str | None = None, posted: datetime | None = None) -> Parsed:
        modified = max(filter(None, (download.last_modified, posted)), default=datetime.now(UTC))
        return self._parse(replace(Visit.now(url), last_modified=_iso(modified), stamp=stamp), download.content)

    def resume(self, visit: Visit) -> Parsed | None:
        """A document that an earlier run downloaded, from the archive; None if it is no longer there."""
        content = self.pipeline.writer.archived(visit.sha256)
        return None if content is None else self._parse(visit, content)

    def is_set_aside(self, digest: str) -> bool:
        return digest in self.pipeline.settings.set_aside

    def _parse(self, visit: Visit, content: bytes) -> Parsed:
        """The record comes last, so that a kill at any point only repeats this document."""
        source = Source("", file_name_of(visit.url), "download", visit.url, visit.last_modified)
        [parsed] = self.pipeline.parse([Input(visit.url, lambda: content, source)])
        digest = parsed.sha256 if parsed.notice_ids or is_document(visit.url, content) else ""
        outcome = replace(visit, sha256=digest, notice_ids=parsed.notice_ids, failure=parsed.rejection)
        self.remember(replace(outcome, parser_version=PARSER_VERSION))
        return parsed


def place_of(url: str) -> str:
    """An address without its host, so that moving to a mirror does not fetch everything again.

    The query counts only if the path names no PDF, as in `/get?file=n-26-44.pdf`.
    """
    parts = urlsplit(url)
    names_a_pdf = unquote(parts.path).strip().lower().endswith(".pdf")
    return parts.path if names_a_pdf or not parts.query else f"{parts.path}?{parts.query}"


def _record_path(url: str) -> str:
    return f"{_FOLDER}/{sha256(place_of(url).encode())[:32]}.json"


def _iso(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
