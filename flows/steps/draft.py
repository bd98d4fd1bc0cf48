"""Works out the next version from the newest one and a run's readings, without writing anything."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from ...parsers.formats.detection import decode
from ...schemas.arrow import Record, Tables, to_arrow
from ...schemas.corridor_entries import to_toml
from ...schemas.errors import IrsRatesError, UsageError
from ...schemas.h15 import observations_from_text, observations_to_text
from ...schemas.reading_tables import readings_from_tables
from ...schemas.readings import Reading
from ...schemas.reference import Reference, bundled_reference
from ...schemas.tables import FINDINGS, NOTICES
from ...validation.checks import PREVIOUS_VERSION
from ...validation.errata import Erratum, bundled_errata, law_with_entries, parse_errata
from ...validation.rules.previous_version import explain_changes
from ...validation.validate import validate
from ...warehouse.lookups.law_in_use import law_of, recorded_law
from ...warehouse.storage.manifest import Settings, sha256, software_version
from ...warehouse.storage.snapshot import Snapshot
from .carried_rows import with_carried_rows
from .h15 import SuppliedSeries

ErrataFile = str | os.PathLike[str] | None
FileOrUrl = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Rules:
    """A run's choices about errata and the Federal Reserve's series."""

    user_errata: str | None = None  # None keeps those that the warehouse has
    bundled_errata: bool = True
    h15: SuppliedSeries | None = None  # None adds nothing to the values that the warehouse has

    @classmethod
    def load(cls, errata: ErrataFile, bundled_errata: bool = True, h15: FileOrUrl = None) -> "Rules":
        """Reads and checks the user's errata at once, before any slow work. The series is fetched only when needed."""
        series = SuppliedSeries(os.fspath(h15)) if h15 else None
        if not (errata := errata or os.environ.get("IRS_RATES_ERRATA")):
            return cls(None, bundled_errata, series)
        try:
            text = decode(Path(errata).read_bytes())
        except (OSError, IrsRatesError) as error:
            raise UsageError(
                f"{errata}: cannot read the errata: {getattr(error, 'strerror', None) or error}"
            ) from error
        parse_errata(text, str(errata))
        return cls(text, bundled_errata, series)

    def errata(self, settings: Settings) -> list[Erratum]:
        return (bundled_errata() if self.bundled_errata else []) + parse_errata(
            settings.user_errata, "the warehouse's errata"
        )

    def applied_to(self, settings: Settings) -> Settings:
        """The next version's settings. New errata replace the old ones, but new H.15 values join the old ones."""
        if self.h15:
            values = observations_from_text(settings.h15) | self.h15.new_values()
            settings = replace(settings, h15=observations_to_text(values))
        settings = settings if self.user_errata is None else replace(settings, user_errata=self.user_errata)
        law = to_toml(law_with_entries(settings.user_errata, "the warehouse's errata").entries)
        return replace(settings, law=law, rules_digest=sha256(f"{software_version()} {self.errata(settings)}".encode()))

    def need_a_new_check(self, parent: Snapshot, apply_new_rules: bool) -> bool:
        """Whether the figures held must be checked again, although no document has come.

        Without `apply_new_rules`, only the user's errata count, and H.15 values for months that the warehouse has
        reached. The Federal Reserve publishes each month two weeks before the IRS, and that alone is no news.
        """
        before, after = parent.manifest.settings, self.applied_to(parent.manifest.settings)
        if apply_new_rules or after.user_errata != before.user_errata:
            return after != before
        if not (added := observations_from_text(after.h15) - observations_from_text(before.h15)):
            return False
        months_held = [notice["data_month"] for notice in parent.records(NOTICES) if notice["data_month"]]
        return bool(months_held) and min(added).month <= max(months_held)

    def h15_warnings(self, newest: Snapshot | None, documents: Collection[str]) -> list[Record]:
        """Only a run that asked for the series is warned that it could not be had, or lacks a month."""
        return self.h15.warnings(newest, documents) if self.h15 else []


def reference_of(settings: Settings) -> Reference:
    """The bundled reference series, with the H.15 values that a version keeps."""
    bundled = bundled_reference()
    return replace(bundled, h15=replace(bundled.h15, supplied=observations_from_text(settings.h15)))


@dataclass(frozen=True)
class Draft:
    parent: Snapshot | None
    tables: Tables
    settings: Settings


def held_readings(snapshot: Snapshot | None) -> list[Reading]:
    return readings_from_tables(snapshot) if snapshot else []


def make_draft(
    parent: Snapshot | None, incoming: Sequence[Reading], rules: Rules, accept_changes: bool
) -> Draft | None:
    """None if the new version would equal its parent."""
    from ...validation.machinery.gate import Gate  # Great Expectations takes seconds to import.

    before = parent.manifest.settings if parent else Settings()
    readings, reread = _merged(parent, incoming)
    arrived = {reading.source.sha256 for reading in incoming if reading.source.origin != "bundled"}
    settings = replace(
        rules.applied_to(before),
        bootstrapped=before.bootstrapped or any(reading.source.origin == "bundled" for reading in incoming),
        set_aside=tuple(digest for digest in before.set_aside if digest not in arrived),
    )
    gate, law = Gate(), recorded_law(settings.law)
    tables = validate(readings, rules.errata(settings), reference_of(settings), gate, settings.bootstrapped, law)
    if parent is None:
        return Draft(None, tables, settings)
    has_same_settings = replace(before, rules_digest="") == replace(settings, rules_digest="")
    if parent.is_in_todays_format and has_same_settings and _same(parent, tables):
        return None
    changes = explain_changes(parent, tables, reread, accept_changes, gate, law.entries != law_of(parent).entries)
    tables[FINDINGS.name] = to_arrow(FINDINGS, tables[FINDINGS.name].to_pylist() + changes)
    return Draft(parent, tables, settings)


def _merged(parent: Snapshot | None, incoming: Sequence[Reading]) -> tuple[list[Reading], set[str]]:
    """All readings, and the notices whose earlier reading of the same document is replaced."""
    held = held_readings(parent)
    # The bundled history comes whole, so a new release's replaces the last one's.
    has_history = any(reading.source.origin == "bundled" for reading in incoming)
    archived = {reading.source.sha256 for reading in held if reading.source.origin != "bundled"}
    new: dict[tuple[str, str], Reading] = {}
    for reading in sorted(incoming, key=lambda reading: reading.source.origin == "bundled"):
        if reading.source.origin != "bundled" or reading.source.sha256 not in archived:
            new.setdefault((reading.notice_id, reading.source.sha256), reading)
    digests = {digest for _, digest in new}
    kept: list[Reading] = []
    reread: set[str] = set()
    for reading in held:
        if reading.source.sha256 in digests or (has_history and reading.source.origin == "bundled"):
            reread.add(reading.notice_id)
            if parent and (key := (reading.notice_id, reading.source.sha256)) in new:
                new[key] = with_carried_rows(new[key], reading, parent)
        else:
            kept.append(reading)
    return [*kept, *new.values()], reread


def _same(parent: Mapping[str, pa.Table], tables: Tables) -> bool:
    """The parent's findings about its own parent do not count."""
    findings = [each for each in parent[FINDINGS.name].to_pylist() if each["check"] != PREVIOUS_VERSION.name]
    others = (name for name in tables if name != FINDINGS.name)
    return findings == tables[FINDINGS.name].to_pylist() and all(parent[name].equals(tables[name]) for name in others)
