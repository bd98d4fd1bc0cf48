"""Reports the rows that a notice should have and that were not found, each with what stood in the way."""

from collections.abc import Iterator

from ...schemas.eras import expected_plan_year_rows, required_tables
from ...schemas.months import add_months
from ...schemas.rates import show_rates
from ...schemas.readings import Cue, Key
from ...schemas.tables import AVERAGE, CURVE, TREASURY, WEIGHTED
from .. import checks
from ..machinery.claims import Measurement, count_faults
from ..rules.averages import repeats_another_month
from ..rules.ranges import expected_wider_ranges
from .expected import expected, what_is_needed
from .finding import Reconciliation
from .pointing import tables_named


def measure_lacking_rows(books: Reconciliation) -> Iterator[Measurement]:
    known, reading = books.audit.known, books.reading
    present = [claim.key for claim in known.claims_of(reading)]
    is_only_a_correction = not present and any(tally.names(Cue.CORRECTION) for tally in books.tallies)
    needs_averages = not (is_only_a_correction or reading.is_on_mortality)
    for month in [add_months(each, 1) for each in reading.data_months] or [None] * needs_averages:
        by_year = expected_plan_year_rows(month, known.law) if month else []
        wanted = [
            (checks.REQUIRED_TABLES, each)
            for key in required_tables(month, present)
            if not any(map(key.covers, present))
            for each in [each for each in by_year if key.covers(each)] or [key]
        ]
        # Real notices leave a plan year out now and then, so that is an error only if its rates may be there.
        wanted += (
            (checks.REQUIRED_TABLES if _may_be_loose(books, key) else checks.EXPECTED_ROWS, key)
            for key in by_year
            if key not in present and any(other.table == key.table and other.month == key.month for other in present)
        )
        for check, key in wanted:
            if any(erratum.excuses_absence(reading, key) for erratum in books.errata):
                books.audit.found.note(
                    check.name, "warning", reading, key, "Not found; an erratum accepts its absence."
                )
            elif month == reading.applicable_month or not known.best(key):  # An earlier month may only be reprinted.
                yield Measurement(check, 1, _why(books, key), key, reading)
    for key in expected_wider_ranges(known.claims_of(reading)):
        yield Measurement(checks.EXPECTED_ROWS, key not in present, "The range was not found", key, reading)


def _may_be_loose(books: Reconciliation, key: Key) -> bool:
    is_found = any(claim.key.table == key.table for claim in books.found)
    return is_found or any(
        key.plan_year in tally.passage.plan_years
        and key.table in tables_named(tally.passage)
        and len(tally.passage.rates) > 2
        for tally in books.usable
    )


def _why(books: Reconciliation, key: Key) -> str:
    known, reading = books.audit.known, books.reading
    if not books.tallies:
        return "A notice of its era has this, but it was not found"
    if key.table == TREASURY.name and key.month:
        average = Key(WEIGHTED.name, add_months(key.month, 1), basis="treasury_30_year")
        needed = what_is_needed(known, reading, average, but=key)
        reason = (
            f"proving one needs {needed}"
            if needed
            else "no one loose rate is plainly it and gives the weighted average"
        )
        return f"It stands in no usual form, and {reason}"
    if needed := what_is_needed(known, reading, key):
        return f"It stands in no usual form, and proving it needs {needed}"
    if bounds := expected(known, reading, key):
        return f"It recomputes to {show_rates(bounds.low)}, which the notice does not print" + (
            "; that is a misprint, or the law has changed" if key.law else ""
        )
    return "A notice of its era has this, but it was not found"


def withhold_stale_curves(books: Reconciliation) -> None:
    """A 24-month average shows that a curve is another month's, printed again. One that was not found cannot."""
    known = books.audit.known
    for average in books.lacking(AVERAGE.name):
        for curve in books.own(Key(CURVE.name, average.month and add_months(average.month, -1))):
            if not curve.withheld and repeats_another_month(books.audit, curve):
                problem = "Its curve is another month's too, and no 24-month average bears it out"
                claims = [each for each in known.claims_of(books.reading) if each.key.month == curve.key.month]
                faults = [count_faults(checks.STALE_ROW, each, 1, problem) for each in claims if not each.withheld]
                books.audit.settle("stale_curves", faults)
