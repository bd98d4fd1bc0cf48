"""Works out the next version from the newest one and a run's readings, without writing anything."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from ...parsers.formats.detection import decode
from ...schemas.arrow import Tables, to_arrow
from ...schemas.errors import IrsRatesError, UsageError
from ...schemas.reading_tables import readings_from_tables, readings_to_tables
from ...schemas.readings import Reading
from ...schemas.reference import bundled_reference
from ...schemas.tables import FINDINGS, NOTICES, PRINTED_FIGURES
from ...validation.checks import PREVIOUS_VERSION
from ...validation.errata import Erratum, bundled_errata, parse_errata
from ...validation.rules.previous_version import explain_changes
from ...validation.validate import validate
from ...warehouse.storage.manifest import Settings, sha256, software_version
from ...warehouse.storage.snapshot import Snapshot

ErrataFile = str | os.PathLike[str] | None
FileOrUrl = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Rules:
    """A run's choices about errata and the Federal Reserve's series."""

    user_errata: str | None = None  # None keeps those that the warehouse has
    bundled_errata: bool = True
    h15: FileOrUrl = None

    @classmethod
    def load(cls, errata: ErrataFile, bundled_errata: bool = True, h15: FileOrUrl = None) -> "Rules":
        """Reads and checks the user's file at once, before any slow work."""
        if not (errata := errata or os.environ.get("IRS_RATES_ERRATA")):
            return cls(None, bundled_errata, h15)
        try:
            text = decode(Path(errata).read_bytes())
        except (OSError, IrsRatesError) as error:
            raise UsageError(
                f"{errata}: cannot read the errata: {getattr(error, 'strerror', None) or error}"
            ) from error
        parse_errata(text, str(errata))
        return cls(text, bundled_errata, h15)

    def errata(self, settings: Settings) -> list[Erratum]:
        return (bundled_errata() if self.bundled_errata else []) + parse_errata(
            settings.user_errata, "the warehouse's errata"
        )

    def applied_to(self, settings: Settings) -> Settings:
        settings = settings if self.user_errata is None else replace(settings, user_errata=self.user_errata)
        return replace(settings, rules_digest=sha256(f"{software_version()} {self.errata(settings)}".encode()))


@dataclass(frozen=True)
class Draft:
    parent: Snapshot | None
    tables: Tables
    settings: Settings


def held_readings(snapshot: Snapshot | None) -> list[Reading]:
    return readings_from_tables(snapshot[NOTICES.name], snapshot[PRINTED_FIGURES.name]) if snapshot else []


def make_draft(
    parent: Snapshot | None, incoming: Sequence[Reading], rules: Rules, accept_changes: bool
) -> Draft | None:
    """None if the new version would equal its parent."""
    from ...validation.machinery.gate import Gate  # Great Expectations takes seconds to import.

    before = parent.manifest.settings if parent else Settings()
    readings, reread = _merged(held_readings(parent), incoming)
    arrived = {reading.source.sha256 for reading in incoming if reading.source.origin != "bundled"}
    settings = replace(
        rules.applied_to(before),
        bootstrapped=before.bootstrapped or any(reading.source.origin == "bundled" for reading in incoming),
        set_aside=tuple(digest for digest in before.set_aside if digest not in arrived),
    )
    gate = Gate()
    tables = validate(readings, rules.errata(settings), bundled_reference(), gate, settings.bootstrapped)
    tables |= readings_to_tables(readings)
    if parent is None:
        return Draft(None, tables, settings)
    has_same_settings = replace(before, rules_digest="") == replace(settings, rules_digest="")
    if parent.is_in_todays_format and has_same_settings and _same(parent, tables):
        return None
    changes = explain_changes(parent, tables, reread, accept_changes, gate)
    tables[FINDINGS.name] = to_arrow(FINDINGS, tables[FINDINGS.name].to_pylist() + changes)
    return Draft(parent, tables, settings)


def _merged(held: Sequence[Reading], incoming: Sequence[Reading]) -> tuple[list[Reading], set[str]]:
    """All readings, and the notices whose earlier reading of the same document is replaced."""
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
        else:
            kept.append(reading)
    return [*kept, *new.values()], reread


def _same(parent: Mapping[str, pa.Table], tables: Tables) -> bool:
    """The parent's findings about its own parent do not count."""
    findings = [each for each in parent[FINDINGS.name].to_pylist() if each["check"] != PREVIOUS_VERSION.name]
    others = (name for name in tables if name != FINDINGS.name)
    return findings == tables[FINDINGS.name].to_pylist() and all(parent[name].equals(tables[name]) for name in others)
