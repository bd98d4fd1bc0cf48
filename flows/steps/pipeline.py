"""One run's steps. `prefect_flows` overrides each with a task and changes nothing else."""

import importlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date
from operator import itemgetter
from types import TracebackType
from typing import Self

from ...parsers.document import PARSER_VERSION, RejectedDocumentError, UnreadableNoticeError
from ...parsers.isolation.pool import ReaderPool, worker_count
from ...schemas.arrow import Record
from ...schemas.eras import required_tables
from ...schemas.errors import IrsRatesError
from ...schemas.mortality import are_unbroken
from ...schemas.reading_tables import source_of
from ...schemas.readings import AWAIT_A_DECISION, RESTATED_FIGURE, Key, Reading
from ...schemas.tables import FINDINGS, NOTICES, RATE_TABLES
from ...sources.listing import ListingPage, read_listing_page
from ...sources.site import Download, Site
from ...validation.checks import DOCUMENT_AGREEMENT, PREVIOUS_VERSION
from ...warehouse.lookups.law_in_use import drafted_entries
from ...warehouse.storage.location import Location
from ...warehouse.storage.manifest import Settings, sha256
from ...warehouse.storage.snapshot import Snapshot, newest_snapshot, open_snapshot
from ...warehouse.storage.writer import Writer
from ..history import set_against_catalogue
from .draft import Draft, Rules, make_draft
from .inputs import Input
from .progress import observer
from .summary import RunSummary
from .unreadable import Unreadable, keep_unreadable, kept_unreadable

_MOST_RACES_LOST = 20
_MOST_CORRECTIONS_DRAFTED = 50
UNRELATED = "it holds no rate notice"


_identity = itemgetter("check", "severity", "sha256", "row", "maturity", "age", "printed", *Key._fields)


def _held_from(newest: Snapshot, finding: Record) -> str | None:
    """The notice that prints the figure which this finding says is restated, for an erratum to name."""
    if finding["check"] != RESTATED_FIGURE or not finding["table"]:
        return None
    table = RATE_TABLES[finding["table"]]
    rows = newest.records(table, **{name: finding[name] for name in table.key_names})
    return next((row["notice_id"] for row in rows if row["status"] == "printed"), None)


@dataclass(frozen=True)
class Parsed:
    """What became of one document. With no notices and no rejection, it is on another subject."""

    name: str
    sha256: str = ""  # A rejected document has one only if it is archived, as an unreadable notice.
    notice_ids: tuple[str, ...] = ()
    readings: list[Reading] = field(default_factory=list[Reading])  # none if it was already held
    rejection: str | None = None

    def is_whole(self, notice_id: str) -> bool:
        """Whether the notice was read with all its tables and no error, so that no other copy is needed."""
        for reading in (each for each in self.readings if each.notice_id == notice_id):
            keys = [row.key for row in reading.rows if not row.quoted]
            if reading.is_on_mortality:
                has_all_tables = all(are_unbroken([each.age for each in row.figures]) for row in reading.rows)
            else:
                has_all_tables = all(
                    any(map(key.covers, keys)) for key in required_tables(reading.applicable_month, keys)
                )
            return has_all_tables and not any(remark.severity == "error" for remark in reading.remarks)
        return True  # already held


class Pipeline:
    def __init__(self, warehouse: Location, rules: Rules, both_engines: bool = False) -> None:
        self.writer = Writer(warehouse)
        self.rules = rules
        self.both_engines = both_engines
        self.start = self.writer.recover()
        self.settings = self.start.manifest.settings if self.start else Settings()
        self.notices_held = self.start.records(NOTICES) if self.start else []
        self.summary = RunSummary(self.writer.store.location, self.start.manifest.number if self.start else None)
        self.reparse = False
        self._readings: list[Reading] = []
        self._documents: set[str] = set()
        self._pool = ReaderPool()
        self._held: dict[str, list[Record]] = {}
        for notice in self.notices_held:
            if notice["origin"] != "bundled":
                self._held.setdefault(notice["sha256"], []).append(notice)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._pool.close()

    def list_page(self, site: Site, number: int, url: str | None = None) -> ListingPage:
        return read_listing_page(site, number, url)

    def fetch(self, site: Site, url: str) -> Download | None:
        return site.get(url)

    def parse(self, inputs: Sequence[Input]) -> list[Parsed]:
        """Read and archive documents across the cores. A bad one is rejected, and the rest go on."""
        if len(inputs) == 1:
            return [self._parse_one(inputs[0])]
        results: list[Parsed] = []
        threads = ThreadPoolExecutor(worker_count())
        try:
            for parsed in threads.map(self._parse_one, inputs):
                results.append(parsed)
                observer.get().step("Reading documents", len(results), len(inputs))
                if parsed.readings:  # Seconds of importing, best spent while the workers read.
                    importlib.import_module("...validation.machinery.gate", __package__)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        return results

    def validate(self, parent: Snapshot | None, accept_changes: bool) -> Draft | None:
        return make_draft(parent, self._readings, self.rules, accept_changes)

    def publish(self, draft: Draft, note: str) -> int | None:
        return self.writer.publish(draft.tables, draft.parent, note, draft.settings)

    def read_state(self, path: str) -> bytes | None:
        return self.writer.store.read(path)

    def write_state(self, path: str, content: bytes) -> None:
        self.writer.store.write(path, content)

    def holds(self, digest: str) -> bool:
        return digest in self._held or digest in self._documents

    def take(self, parsed: Parsed) -> None:
        """Count a document in this run."""
        if parsed.rejection:
            self.summary.rejected.append((parsed.name, parsed.rejection))
        elif not parsed.notice_ids:
            self.summary.skipped.append((parsed.name, UNRELATED))
        elif parsed.readings and parsed.sha256 not in self._documents:
            self.take_readings(parsed.readings)
        else:
            self.summary.already_held += 1
            self._documents.add(parsed.sha256)

    def take_readings(self, readings: Iterable[Reading]) -> None:
        for reading in readings:
            self._readings.append(reading)
            self._documents.add(reading.source.sha256)
        self.summary.notices = list(dict.fromkeys(reading.notice_id for reading in self._readings))

    def unreadable_documents(self) -> list[Unreadable]:
        """The archived documents that were rejected as unreadable, and have not been read or set aside since."""
        return [
            each
            for each in kept_unreadable(self.writer.store)
            if not self.holds(each.source.sha256) and each.source.sha256 not in self.settings.set_aside
        ]

    def archived_input(self, document: Unreadable) -> Input:
        def load() -> bytes:
            if (content := self.writer.archived(document.source.sha256)) is None:
                raise RejectedDocumentError(f"archive/{document.source.sha256} is missing or damaged")
            return content

        return Input(document.name, load, document.source)

    def retry_unreadable(self) -> None:
        """Parse the unreadable documents again. One that still fails has failed a run before, so it is only listed."""
        inputs = list(map(self.archived_input, self.unreadable_documents()))
        for parsed in self.parse(inputs):
            if parsed.rejection:
                self.summary.skipped.append((parsed.name, parsed.rejection))
            else:
                self.take(parsed)

    def finish(self, command: str, apply_new_rules: bool = True, accept_changes: bool = False) -> RunSummary:
        """Validate and publish, if anything can have changed. The loser of a race starts over."""
        self._pool.close()
        parent = newest = newest_snapshot(self.writer.store)
        if self._readings or (parent and (self.reparse or self.rules.need_a_new_check(parent, apply_new_rules))):
            parent, newest = self._publish_until_won(parent, command, accept_changes)
        if newest:
            self.summary.version = newest.manifest.number
            self._collect_findings(parent, newest)
            self._note_agreement_with_history(newest)
        self.summary.warnings[:0] = self.rules.h15_warnings(newest, self._documents)
        return self.summary

    def _publish_until_won(
        self, parent: Snapshot | None, command: str, accept_changes: bool
    ) -> tuple[Snapshot | None, Snapshot | None]:
        notices = self.summary.notices
        note = f"{command}: {', '.join(notices) if len(notices) <= 4 else f'{len(notices)} notices'}".rstrip(": ")
        for _ in range(_MOST_RACES_LOST):
            observer.get().step("Checking the figures")
            if (draft := self.validate(parent, accept_changes)) is None:
                return parent, parent
            observer.get().step("Publishing")
            if number := self.publish(draft, note):
                self.summary.published = True
                return parent, open_snapshot(self.writer.store, number)
            parent = self.writer.recover()
        raise IrsRatesError(f"other writers published first {_MOST_RACES_LOST} times running; run it again")

    def _collect_findings(self, parent: Snapshot | None, newest: Snapshot) -> None:
        """Those on this run's documents, and those that this run brought about. Old trouble is for `status`."""
        earlier = set(map(_identity, parent.records(FINDINGS) if parent else ()))
        names = {notice["sha256"]: notice["file_name"] for notice in newest.records(NOTICES)}
        for finding in newest.records(FINDINGS):
            is_new = _identity(finding) not in earlier or (
                self.summary.published and finding["check"] == PREVIOUS_VERSION.name
            )
            is_open = finding["withheld"] or finding["check"] in AWAIT_A_DECISION
            is_ours = is_open if self.reparse else finding["sha256"] in self._documents
            if finding["severity"] == "error" and (is_ours or is_new):
                is_drafted = len(self.summary.errors) < _MOST_CORRECTIONS_DRAFTED
                held_from = _held_from(newest, finding) if is_drafted else None
                self.summary.errors.append(
                    finding | {"file_name": names.get(finding["sha256"]), "held_from": held_from}
                )
            elif finding["severity"] == "warning" and is_new:
                self.summary.warnings.append(finding)
        self.summary.corridor_entries = drafted_entries(newest)
        self.summary.warnings.sort(key=lambda finding: finding["month"] or date.min)

    def _note_agreement_with_history(self, newest: Snapshot) -> None:
        """A notice that has an error confirms nothing, even where its other figures agree."""
        notices = newest.records(NOTICES)
        bundled = {each["notice_id"] for each in notices if each["origin"] == "bundled"}
        ours = (each for each in notices if each["origin"] != "bundled" and each["sha256"] in self._documents)
        compared = bundled & {each["notice_id"] for each in ours}
        if compared and not self.reparse:
            differing = compared & {
                each["notice_id"] for each in newest.records(FINDINGS, check=DOCUMENT_AGREEMENT.name)
            }
            confirming = compared - differing - {each["notice_id"] for each in self.summary.errors}
            named = f"; these differ: {', '.join(sorted(differing))}" if differing else ""
            self.summary.notes.append(f"{len(confirming)} notice(s) confirm the bundled figures{named}.")

    def _parse_one(self, each: Input) -> Parsed:
        try:
            return self._read_and_archive(each, each.load())
        except RejectedDocumentError as rejection:
            return Parsed(each.name, rejection=str(rejection))

    def _read_and_archive(self, each: Input, content: bytes) -> Parsed:
        digest = sha256(content)
        held = self._held.get(digest, [])
        if held and not self.reparse and all(map(self._is_current, held)):
            self.writer.archive(content)  # mends the archive, should its copy be damaged
            return Parsed(each.name, digest, tuple(notice["notice_id"] for notice in held))
        # A document keeps the name and address under which it first came.
        source = source_of(held[0]) if held else replace(each.source, sha256=digest)
        both = self.both_engines or any(notice["engine"] == "both" for notice in held)
        try:
            found = self._pool.read(content, source, both)
        except UnreadableNoticeError as error:
            kept = f"It is kept as archive/{digest}, for `irs-rates rebuild` to try after an upgrade"
            cause = f"{str(error).rstrip('.')}. {kept}"
            keep_unreadable(self.writer, content, source, cause)
            return Parsed(each.name, digest, rejection=cause)
        if found:
            self.writer.archive(content)
        readings = list(map(set_against_catalogue, found))
        return Parsed(each.name, digest, tuple(reading.notice_id for reading in readings), readings)

    def _is_current(self, notice: Record) -> bool:
        return notice["parser_version"] == PARSER_VERSION and (
            not self.both_engines or notice["engine"] in ("both", None)
        )
