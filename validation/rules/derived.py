"""Adjusted rates that the law fixes exactly, but that no notice tabulates."""

from collections.abc import Iterator

from ...schemas.corridors import Law, Limits
from ...schemas.formulas import adjusted_rate
from ...schemas.law import months_of_plan_year
from ...schemas.rates import round_half_up, show_rate
from ...schemas.readings import Key
from ...schemas.tables import ADJUSTED, AVERAGE, TWENTY_FIVE_YEAR
from ..machinery.audit import Audit
from ..machinery.claims import Bounds
from ..machinery.findings import CheckRun, Subject
from ..rows import Row
from .corridor import show_corridor
from .law_change import LawChanges


def derived_rows(audit: Audit, rows: dict[Key, Row], changes: LawChanges) -> dict[Key, Row]:
    """A row under each law for each month that a plan year can use."""
    errors = [each.subject for each in audit.found.errors()]

    def is_in_doubt(key: Key) -> bool:
        """Whether this row failed in every document that gives its 24-month average.

        The notice may then be right and our law wrong, so deriving the row would be a guess. One bad copy beside
        a good one is no such sign.
        """
        failed = {each.sha256 for each in errors if each.key and each.key.month and each.key.covers(key)}
        averages = audit.known.claims[Key(AVERAGE.name, key.month)]
        return all(claim.reading.source.sha256 in failed for claim in averages if not claim.withheld)

    derived: dict[Key, Row] = {}
    for long_run_key in (key for key in audit.known.claims if key.table == TWENTY_FIVE_YEAR.name and key.plan_year):
        usable = list(_usable_rows(audit.known.law, long_run_key.plan_year or 0, rows))
        long_run = _long_run(audit, long_run_key, rows, usable)
        for key, corridor, average in usable:
            if long_run is None or key in rows or changes.forbids_deriving(key) or is_in_doubt(key):
                continue
            low, high = (
                tuple(round_half_up(adjusted_rate(*pair, corridor)) for pair in zip(average.values, end, strict=True))
                for end in (long_run.low, long_run.high)
            )
            if low == high:
                derived[key] = Row(low, average.notice_id, "derived")
                inputs = (Bounds.exactly(average.values), long_run)
                working = "\n".join(
                    f"{name}: {show_corridor(corridor, inputs, at)} -> {show_rate(low[at])}"
                    for at, name in enumerate(ADJUSTED.value_names)
                )
                audit.found.checks_run.append(CheckRun("derivation", "passed", Subject(key), working))
    return derived


def _usable_rows(law: Law, plan_year: int, rows: dict[Key, Row]) -> Iterator[tuple[Key, Limits, Row]]:
    for month in months_of_plan_year(plan_year):
        if average := rows.get(Key(AVERAGE.name, month)):
            for corridor in law.corridors_for(plan_year):
                yield Key(ADJUSTED.name, month, plan_year, corridor.law), corridor.limits, average


def _long_run(audit: Audit, key: Key, rows: dict[Key, Row], usable: list[tuple[Key, Limits, Row]]) -> Bounds | None:
    """The 25-year averages. If they were withheld, the year's printed rows may still pin them down."""
    if key in rows:
        return Bounds.exactly(rows[key].values)
    if (known := audit.known.bounds_of(key)) is None:
        return None
    printed = [(rows[each], corridor, average) for each, corridor, average in usable if each in rows]
    fitting = [
        [
            rate
            for rate in range(known.low[at], known.high[at] + 1)
            if all(
                round_half_up(adjusted_rate(average.values[at], rate, corridor)) == row.values[at]
                for row, corridor, average in printed
            )
        ]
        for at in range(len(known.low))
    ]
    return Bounds(tuple(map(min, fitting)), tuple(map(max, fitting))) if printed and all(fitting) else None
