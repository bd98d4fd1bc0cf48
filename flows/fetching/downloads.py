"""Fetches a document once. The warehouse keeps a small record of each address under `state/downloads/`."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from urllib.parse import urlsplit

from ...schemas.readings import Source
from ...sources.listing import file_name_of
from ...sources.site import Site, UnusableBodyError
from ...warehouse.storage.manifest import sha256
from ..steps.inputs import Input
from ..steps.pipeline import Parsed, Pipeline

ABSENT = "not found (HTTP 404)"


@dataclass(frozen=True)
class Visit:
    """What an address gave when it was last opened."""

    url: str
    at: str
    sha256: str = ""
    notice_ids: tuple[str, ...] = ()
    last_modified: str | None = None
    failure: str | None = None
    stamp: str | None = None  # the listing's date and size, if the listing led there


class Downloads:
    def __init__(self, pipeline: Pipeline, site: Site) -> None:
        self.pipeline = pipeline
        self.site = site

    def last_visit(self, url: str) -> Visit | None:
        try:
            found = json.loads(self.pipeline.writer.store.read(_path(url)) or b"")
            return Visit(**found | {"notice_ids": tuple(found["notice_ids"])})
        except (ValueError, TypeError, KeyError):
            return None  # absent or damaged: either way, the address is opened again

    def remember(self, visit: Visit) -> None:
        self.pipeline.writer.store.write(_path(visit.url), json.dumps(asdict(visit)).encode())

    def download(self, url: str, stamp: str | None = None, posted: datetime | None = None) -> Parsed:
        """Fetch, parse and archive. The record comes last, so that a kill at any point only repeats this document."""
        visit = Visit(url, _iso(datetime.now(UTC)), stamp=stamp)
        try:
            download = self.pipeline.fetch(self.site, url)
            parsed = Parsed(url, rejection=ABSENT)
        except UnusableBodyError as error:
            download, parsed = None, Parsed(url, rejection=str(error))
        if download:
            modified = max(filter(None, (download.last_modified, posted)), default=None)
            visit = replace(visit, last_modified=_iso(modified) if modified else visit.at)
            parsed = self._parse(visit, download.content)
        self.remember(replace(visit, sha256=parsed.sha256, notice_ids=parsed.notice_ids, failure=parsed.rejection))
        return parsed

    def resume(self, visit: Visit) -> Parsed | None:
        """A document that an earlier run downloaded, from the archive; None if it is no longer there."""
        content = self.pipeline.writer.archived(visit.sha256)
        return None if content is None else self._parse(visit, content)

    def is_set_aside(self, digest: str) -> bool:
        return digest in self.pipeline.settings.set_aside

    def _parse(self, visit: Visit, content: bytes) -> Parsed:
        source = Source("", file_name_of(visit.url), "download", visit.url, visit.last_modified)
        return self.pipeline.parse([Input(visit.url, lambda: content, source)])[0]


def _path(url: str) -> str:
    """By path alone, so that moving to a mirror does not fetch everything again."""
    return f"state/downloads/{sha256(urlsplit(url).path.encode())[:32]}.json"


def _iso(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
