"""Says what each unexplained loose rate may mean: a correction, a late month, a new law, or a rate of none of ours."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...schemas.eras import own_month
from ...schemas.rates import as_percent, show_rate
from ...schemas.readings import Cue, Key, LooseRate, where
from ...schemas.tables import ADJUSTED, AVERAGE, CURVE, RATE_TABLES, TWENTY_FIVE_YEAR, WEIGHTED
from .. import checks
from ..checks import Check
from ..machinery.audit import Audit
from ..machinery.claims import Measurement
from ..machinery.findings import Finding, Subject
from .expected import what_is_needed
from .finding import Reconciliation
from .pointing import points_to_own_month, tables_named
from .recaps import HeldRow, reckon
from .tally import Tally

_MOST_RATES_SHOWN = 9
_RATES_IN_A_ROW = 3
_LARGEST_CHANGE = 100  # in basis points; no corridor or range has been as low


class _Meaning(NamedTuple):
    check: Check
    subject: Subject
    words: str  # completes '5.34 at line 40 ...'


def account_for_leftovers(audit: Audit, notices: Sequence[Reconciliation]) -> None:
    measured = [each for books in notices for each in _measure(books)]
    verdicts = audit.judge("leftovers", [measurement for measurement, _ in measured])
    for (measurement, outcome), (_, subject) in zip(verdicts, measured, strict=True):
        severity, note = ("info", " An erratum leaves it out.") if outcome == "passed" else (outcome, "")
        audit.found.findings.append(Finding(measurement.check.name, severity, subject, measurement.problem + note))


def _measure(books: Reconciliation) -> Iterator[tuple[Measurement, Subject]]:
    # A row that was not found is an error of its own, and the rates in its place need no second one.
    lacking = {table for table in RATE_TABLES if books.lacking(table)}
    lacking |= {claim.key.table for claim in books.audit.known.claims_of(books.reading) if claim.supplied}
    for tally in (tally for tally in books.tallies if tally.left):
        rates, earlier = reckon(books, tally)
        if not (rates := rates or _reordered(tally, earlier)):
            continue
        is_dismissed = any(erratum.dismisses(books.reading, rates) for erratum in books.errata)
        for some, (check, subject, words) in _meanings(books, tally, rates, earlier, lacking):
            shown = ", ".join(
                [rate.text for rate in some[:_MOST_RATES_SHOWN]] + ["..."] * (len(some) > _MOST_RATES_SHOWN)
            )
            problem = f"{shown} at {where(some[0].page, some[0].line)} {words}."
            problem += " A third decimal is never rounded away." * any(not rate.value.is_integer() for rate in some)
            problem += f' The notice says: "{tally.passage.quote}"' * bool(tally.passage.quote)
            measurement = Measurement(check, not is_dismissed, problem, subject.key, books.reading)
            yield measurement, subject._replace(printed=round(some[0].value / 100, 6))


def _meanings(
    books: Reconciliation, tally: Tally, rates: list[LooseRate], earlier: list[HeldRow], lacking: set[str]
) -> list[tuple[list[LooseRate], _Meaning]]:
    """One meaning for all the rates; but if each of a few corrects a different figure, one for each."""
    meanings = [_meaning(books, tally, rate, earlier, lacking) for rate in rates[:_MOST_RATES_SHOWN]]
    if len({each.subject for each in meanings if each.subject.column}) == len(rates):
        return [([rate], meaning) for rate, meaning in zip(rates, meanings, strict=True)]
    return [(rates, meanings[0])]


def _reordered(tally: Tally, earlier: list[HeldRow]) -> list[LooseRate]:
    """A correction may give only figures that we hold, in other places. So what it repeats must be rows, in order."""
    values, rows = [rate.value for rate in tally.left], {row.values for row in earlier}
    if not tally.names(Cue.CORRECTION) or len(set(values)) < 2 or any(row.is_corrected for row in earlier):
        return []
    in_threes = [tuple(values[at : at + _RATES_IN_A_ROW]) for at in range(0, len(values), _RATES_IN_A_ROW)]
    return [] if not rows or rows.issuperset(in_threes) else tally.left


def _meaning(
    books: Reconciliation, tally: Tally, rate: LooseRate, earlier: list[HeldRow], lacking: set[str]
) -> _Meaning:
    reading, named = books.reading, tables_named(tally.passage)
    about_nothing = Subject.of(reading, None)
    is_a_correction = tally.names(Cue.CORRECTION) and bool(named or not tally.names(Cue.OTHER_SERIES))
    if tally.names(Cue.EXAMPLE) and not is_a_correction:
        return _Meaning(checks.LEFTOVER_RATES, about_nothing, "is in an example")
    may_be_the_lacking_row = named & lacking and points_to_own_month(tally.passage, reading)
    if is_a_correction or not may_be_the_lacking_row:
        if meaning := _of_an_earlier_row(books, tally, rate, earlier):
            return meaning
        if is_a_correction:
            return _Meaning(checks.RESTATED_FIGURE, about_nothing, "seems to correct a figure, but which is not clear")
    if rate.value > _LARGEST_CHANGE and (table := _table_set_by_law(tally)) and not {table, *named} & lacking:
        subject = Subject.of(reading, Key(table, own_month(table, reading.data_month)))
        return _Meaning(checks.OUTSIDE_THE_LAW, subject, "is not what the law held gives, so the law may have changed")
    return _Meaning(checks.LEFTOVER_RATES, about_nothing, "belongs to no row that we keep")


def _of_an_earlier_row(books: Reconciliation, tally: Tally, rate: LooseRate, earlier: list[HeldRow]) -> _Meaning | None:
    """A late month, if the passage points to one that we lack; or else the held figure that the rate is nearest."""
    known, reading, passage = books.audit.known, books.reading, tally.passage
    is_a_correction = tally.names(Cue.CORRECTION)
    cites_its_notice = not known.data_months.keys().isdisjoint(passage.notices)
    named = tables_named(passage) or (
        [*RATE_TABLES] if cites_its_notice or (is_a_correction and passage.months) else []
    )
    pointed = dict.fromkeys(key for table in RATE_TABLES if table in named for key in books.earlier_rows(tally, table))
    rows = [row for row in earlier if row.key in pointed or (is_a_correction and row.key.table in named)]
    figures = [
        (
            -sum(each in tally.first for each in row.values),
            abs(value - rate.value),
            at,
            number,
        )
        for number, row in enumerate(rows)
        for at, value in enumerate(row.values)
        if is_a_correction or rate.value > value / 2  # A rate under half the size of a figure is only a change in it.
    ]
    has_figures_of_a_held_row = bool(figures) and min(figures)[0] < 0
    if tally.names(Cue.OTHER_SERIES) and not (is_a_correction and tables_named(passage)) and not cites_its_notice:
        return None
    held = {row.key for row in earlier}
    late = [key for key in pointed if key.month and key.table != CURVE.name and key not in held and not known.best(key)]
    if late and tables_named(passage) and not has_figures_of_a_held_row:
        needed = what_is_needed(known, reading, late[0])
        why = f"proving it needs {needed}" if needed else "the arithmetic does not prove it"
        return _Meaning(checks.LATE_MONTH, Subject.of(reading, late[0]), f"may be this row, which is not held; {why}")
    if not figures:
        return None
    *_, at, number = min(figures)
    key, values, claim, maturities = rows[number]
    subject = Subject.of(reading, key)._replace(
        column="rate" if maturities else RATE_TABLES[key.table].value_names[at],
        maturity=maturities[at] if maturities else None,
        recomputed=as_percent(values[at]),
    )
    source = f"that we hold from Notice {claim.reading.notice_id}" if claim else "that the history gives"
    words = f"may correct the {show_rate(values[at])} {source}, which stays until a person decides"
    return _Meaning(checks.RESTATED_FIGURE, subject, words)


def _table_set_by_law(tally: Tally) -> str | None:
    """The table of which these seem to be rates: segment rates that go by plan year or by election, or a range."""
    passage = tally.passage
    is_a_row = len(passage.rates) >= _RATES_IN_A_ROW
    if tally.names(Cue.OTHER_SERIES) and not (is_a_row and tally.names(Cue.SEGMENTS)):
        return None
    is_of_segments = tally.names(Cue.SEGMENTS, AVERAGE.name, TWENTY_FIVE_YEAR.name)
    is_of_segments |= is_a_row and tables_named(passage) <= {ADJUSTED.name}
    if is_of_segments and (passage.plan_years or tally.names(ADJUSTED.name)):
        return ADJUSTED.name
    is_a_range = tally.names(Cue.RANGE) or (tally.names(WEIGHTED.name) and len(tally.left) > 1)
    return WEIGHTED.name if is_a_range else None
