"""Readings to rate tables and findings: a pure function of the printed figures, the errata, the law and this code."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from ..schemas.arrow import Tables, to_arrow
from ..schemas.columns import Table
from ..schemas.corridor_entries import bundled_law
from ..schemas.corridors import Law
from ..schemas.reading_tables import readings_to_tables
from ..schemas.readings import AWAIT_A_DECISION, LEFT_NO_ROWS, Key, Reading
from ..schemas.reference import Reference
from ..schemas.tables import (
    ADJUSTED,
    AVERAGE,
    CHECKS,
    FIGURE_TABLES,
    FINDINGS,
    LUMP_SUM,
    MORTALITY,
    RANGES,
    SPOT,
    TRANSITIONAL,
    TWENTY_FIVE_YEAR,
)
from . import rows
from .corrections import apply_errata, under_law, unused_errata
from .errata import Erratum
from .machinery.audit import Audit
from .machinery.claims import Claim
from .machinery.findings import Finding
from .machinery.knowledge import Knowledge
from .reconciling import lacking, leftovers, treasury
from .reconciling.finding import Reconciliation
from .reference_rows import reference_claims
from .rules import agreement, averages, blends, corridor, h15, law_change, mortality, ranges, shape, spot, weighted
from .rules.derived import derived_rows
from .supplied_rows import derive_lost_spot_rates, supply_missing_rows

if TYPE_CHECKING:
    from .machinery.gate import Gate


def run_checks(
    readings: Iterable[Reading],
    errata: Sequence[Erratum],
    reference: Reference,
    gate: "Gate",
    with_reference_rows: bool = False,
    law: Law | None = None,
) -> tuple[dict[Key, rows.Row], Audit]:
    """The rows to publish, and the audit that admitted them."""
    audit = _begin_audit(readings, errata, reference, gate, with_reference_rows, law or bundled_law())
    ordered = audit.known.readings
    notices = [
        Reconciliation(audit, each, errata) for each in sorted(ordered, key=lambda each: each.data_month or date.max)
    ]
    with_loose_rates = [each for each in notices if each.reading.needs_reconciling]

    def find(*tables: Table) -> None:
        for notice in with_loose_rates:
            for table in tables:
                notice.find_rows(table.name)

    # Inputs come before the figures computed from them, so that each step reads only what has passed.
    shape.check_shapes(audit, ordered, errata)
    find(SPOT, LUMP_SUM)
    derive_lost_spot_rates(audit)
    spot.check_spot_rates(audit)
    agreement.check_against_reference(audit, audit.known.live())
    find(AVERAGE)
    averages.check_24_month_averages(audit)
    averages.fill_24_month_averages(audit)
    find(ADJUSTED, TWENTY_FIVE_YEAR)
    averages.check_25_year_averages(audit)
    find(ADJUSTED)  # under this September's 25-year averages
    law_changes = law_change.check_stated_law(audit, ordered)
    corridor.check_corridors(audit)
    for notice in with_loose_rates:
        lacking.withhold_stale_curves(notice)
        treasury.find_treasury_rates(notice)
        treasury.withhold_doubtful_treasury_rates(notice)
    find(LUMP_SUM, TRANSITIONAL, RANGES)  # those that the Treasury rate or a weighted average goes into
    found_since = [claim for each in notices for claim in each.found if claim.key.table != SPOT.name]
    agreement.check_against_reference(audit, [claim for claim in found_since if not claim.withheld])
    h15.check_treasury_rates(audit)
    ranges.check_narrowest_ranges(audit)
    agreement.check_quotes(audit)
    blends.check_lump_sum_rates(audit)
    weighted.check_weighted_averages(audit)
    blends.check_transitional_rates(audit)
    agreement.check_relabelled_rows(audit)
    ranges.check_wider_ranges(audit)
    mortality.check_tables(audit, errata)
    agreement.check_documents_agree(audit)
    mortality.withhold_whole_years(audit)
    ranges.withhold_ranges_of_withheld_averages(audit)
    audit.settle("rows_present", [each for notice in notices for each in lacking.measure_lacking_rows(notice)])
    leftovers.account_for_leftovers(audit, with_loose_rates)
    audit.found.findings += unused_errata(audit.known, errata)

    published = rows.winning_rows(audit)
    published |= ranges.narrowest_ranges(published)
    published |= derived_rows(audit, published, law_changes)
    rows.check_for_missing_months(audit, published)
    return published, audit


def _begin_audit(
    readings: Iterable[Reading],
    errata: Sequence[Erratum],
    reference: Reference,
    gate: "Gate",
    with_reference_rows: bool,
    law: Law,
) -> Audit:
    """An audit of the rows as printed, with the errata applied."""
    ordered = sorted(under_law(readings, law), key=lambda reading: (reading.notice_id, reading.source.sha256))
    claims = [claim for reading in ordered for claim in _claims(reading)]
    corrections = [*supply_missing_rows(ordered, claims, errata, law), *apply_errata(claims, errata, law)]
    filling = reference_claims() if with_reference_rows else []
    audit = Audit(Knowledge(ordered, [*claims, *(claim for claim, _ in filling)], reference, law), gate)
    audit.found.findings += corrections
    for claim, source in filling:
        audit.found.note("reference_row", "info", claim.reading, claim.key, f"Not from the notice, but {source}.")
    return audit


def validate(
    readings: Iterable[Reading],
    errata: Sequence[Erratum],
    reference: Reference,
    gate: "Gate",
    with_reference_rows: bool = False,
    law: Law | None = None,
) -> Tables:
    """Every table of a version."""
    published, audit = run_checks(readings, errata, reference, gate, with_reference_rows, law)
    tables = {
        name: to_arrow(
            table,
            [
                each
                for key, row in published.items()
                if key.table == name
                for each in rows.records_of(key, row, audit.known.law)
            ],
        )
        for name, table in FIGURE_TABLES.items()
    }
    gate.require_sound_tables(tables)
    faulty = {(each.subject.notice_id, each.subject.sha256) for each in audit.found.errors()}
    sound = {each.notice_id for each in audit.known.readings if (each.notice_id, each.source.sha256) not in faulty}
    findings = [each.record(_is_withheld(each, published, sound)) for each in dict.fromkeys(audit.found.findings)]
    return tables | {
        **readings_to_tables(with_found_rows(audit, reading) for reading in audit.known.readings),
        FINDINGS.name: to_arrow(FINDINGS, findings),
        CHECKS.name: to_arrow(CHECKS, [each.record() for each in dict.fromkeys(audit.found.checks_run)]),
    }


def with_found_rows(audit: Audit, reading: Reading) -> Reading:
    found = (claim.row for claim in audit.known.claims_of(reading) if claim.row.found)
    return replace(reading, rows=(*reading.rows, *found))


def _claims(reading: Reading) -> list[Claim]:
    """One claim for each distinct row. Some tables repeat the same 24-month averages for every plan year."""
    claims: dict[object, Claim] = {}
    for number, row in enumerate(reading.rows):
        claims.setdefault((row.key, row.values, row.quoted), Claim(reading, row, row.key, row.values, number=number))
    return ranges.without_repeated_ranges(list(claims.values()))


def _is_withheld(finding: Finding, published: dict[Key, rows.Row], sound: set[str]) -> bool:
    """Whether an error leaves a row unpublished. `sound` names the notices of which some copy has no error."""
    key = finding.subject.key
    if (
        finding.severity != "error"
        or finding.check in AWAIT_A_DECISION
        or key is None
        or finding.subject.notice_id in sound
    ):
        return False
    if key == Key(MORTALITY.name):  # a table of no known year
        return True
    # We cannot tell which rows the unread rates were for, so the notice lacks some whatever else is published.
    return finding.check in LEFT_NO_ROWS or not (key in published or any(map(key.covers, published)))
