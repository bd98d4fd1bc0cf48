"""After an upgrade, lists the documents that an earlier parser skipped, since today's may know their subject.

They are not in the archive, and may be too old for the search to meet again. `state/passed_over.json` keeps the
addresses that are still to be opened, so that the records of downloads are searched only once for each parser.
"""

import json
from contextlib import suppress

from ...parsers.document import PARSER_VERSION
from .downloads import Downloads

_STATE = "state/passed_over.json"


class PassedOver:
    def __init__(self, downloads: Downloads) -> None:
        self._pipeline = downloads.pipeline
        self._stored = self._pipeline.read_state(_STATE)
        stored = self._stored_urls()
        self.urls = stored or []
        if stored is None:
            skipped = (each for each in downloads.visits() if each.sha256 and not (each.notice_ids or each.failure))
            newest_first = sorted(skipped, key=lambda visit: visit.last_modified or "", reverse=True)
            self.urls = [visit.url for visit in newest_first if not visit.is_by_this_parser]
            if self.urls:
                self.save()

    def _stored_urls(self) -> list[str] | None:
        with suppress(ValueError, TypeError, KeyError):  # absent, damaged, or an earlier parser's
            return [str(url) for url in json.loads(self._stored or b"")[str(PARSER_VERSION)]]
        return None

    def save(self) -> None:
        """Call it after publishing, so that a run that is killed loses nothing."""
        if (content := json.dumps({PARSER_VERSION: self.urls}).encode()) != self._stored:
            self._pipeline.write_state(_STATE, content)
            self._stored = content
