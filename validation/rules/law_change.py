"""Compares the corridor that a notice states with the law that we hold, to notice when Congress has changed it.

It takes two signs to say that the law has changed: the notice states other limits, and a whole row follows them.
One misprint can give only one of the two. A notice that states other limits but follows ours gets a warning.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...schemas.corridor_entries import to_toml
from ...schemas.corridors import BEFORE, BY_ELECTION, SUPERSEDED, UNNAMED, Corridor, Law, Limits
from ...schemas.law import FIRST_CORRIDOR_YEAR
from ...schemas.rates import show_rate
from ...schemas.readings import Key, Reading, Statement
from ...schemas.tables import ADJUSTED, AVERAGE, TWENTY_FIVE_YEAR
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Claim, Measurement, count_faults, recompute
from .corridor import within

# Not a check: its message is the entry that would add the new act.
CORRIDOR_ENTRY = "corridor_entry"
_NAME_IF_NONE_IS_GIVEN = "NEW"
# A repealed floor leaves no statement behind, so the rows alone must show it, in more figures than one misprint could.
_FEWEST_FIGURES_FOR_AN_UNSTATED_CHANGE = 2
_MOST_PLAN_YEARS_STATED = 20


@dataclass(frozen=True)
class LawChanges:
    """Each plan year whose corridor seems to have changed, and from which applicable month."""

    since: dict[int, date]
    reaffirmed: set[date]  # months for which some document states only the law that we hold

    def forbids_deriving(self, key: Key) -> bool:
        assert key.month and key.plan_year
        return key.month >= self.since.get(key.plan_year, date.max) and key.month not in self.reaffirmed


@dataclass(frozen=True)
class _Notice:
    """One document's adjusted rows and statements of the law."""

    audit: Audit
    reading: Reading
    month: date
    rows: list[Claim]

    @property
    def law(self) -> Law:
        return self.audit.known.law

    @property
    def tabulated_years(self) -> list[int]:
        return sorted({row.key.plan_year or 0 for row in self.rows})

    def years_of(self, statement: Statement) -> range:
        """An open end, as in 'before 2021', reaches only as far as the notice's tables."""
        first, last = statement.first_plan_year, statement.last_plan_year
        first = max(first or min(self.tabulated_years[0], last or self.tabulated_years[0]), FIRST_CORRIDOR_YEAR)
        return range(first, (last or max(self.tabulated_years[-1], first)) + 1)[:_MOST_PLAN_YEARS_STATED]

    def in_force(self, plan_year: int) -> Limits | None:
        corridor = self.law.corridor_in_force(plan_year, self.month)
        return corridor and corridor.limits

    def held(self, plan_year: int) -> list[Limits]:
        return [corridor.limits for corridor in self.law.corridors_for(plan_year)]

    def stated(self, plan_year: int, former_too: bool) -> list[Limits]:
        """Each corridor that the statements allow for the year. What they leave unsaid stays as it is."""
        said = [
            each
            for each in self.reading.statements
            if plan_year in self.years_of(each) and (former_too or not each.is_former)
        ]
        ours = self.in_force(plan_year)
        percentages = [(each.low, each.high) for each in said if each.low and each.high]
        if ours and not percentages:
            percentages = [(ours.low, ours.high)]
        floors = [each.floor for each in said if each.floor] or [ours.floor if ours else 0, 0]
        return list(dict.fromkeys(Limits(low, high, floor) for low, high in percentages for floor in floors))

    def misses(self, row: Claim, limits: Limits | None) -> int | None:
        """How many of the row's figures are more than a rounding away from these limits; None if inputs are lacking."""
        known = self.audit.known
        average = known.input_in(row.reading, Key(AVERAGE.name, row.key.month))
        long_run = known.bounds_of(Key(TWENTY_FIVE_YEAR.name, plan_year=row.key.plan_year))
        if not (average and long_run):
            return None
        if limits is None:
            return len(row.values)
        distances = recompute(within(limits), [average, long_run])[1].distances(row.values)
        return sum(distance > (checks.CORRIDOR.warns_up_to or 0) for distance in distances)

    def misses_of_our_law(self, row: Claim) -> int | None:
        corridor = self.law.find_corridor(row.key.plan_year or 0, row.key.law)
        return self.misses(row, corridor and corridor.limits)


def check_stated_law(audit: Audit, readings: Sequence[Reading]) -> LawChanges:
    measurements: list[Measurement] = []
    drafts: dict[int, tuple[Reading, Corridor]] = {}
    reaffirmed: set[date] = set()
    for notice in sorted(_notices(audit, readings), key=lambda notice: notice.month):
        followed = _rows_that_follow_another_law(notice)
        changed = _changed_plan_years(notice, followed) if followed else {}
        disagreements = list(_disagreements(notice, changed))
        measurements += disagreements
        measurements += (_alarm(notice, year, limits) for year, limits in changed.items())
        measurements += (
            count_faults(checks.LAW_CHANGED, row, 1, f"The row follows a corridor of {limits}, which no act held sets")
            for row, limits in followed.items()
            if not row.withheld
        )
        for year, limits in changed.items():
            drafts.setdefault(year, (notice.reading, _entry(notice, year, limits, followed)))
        if notice.reading.statements and not changed and not disagreements:
            reaffirmed.add(notice.month)
    audit.settle("stated_law", measurements)
    if drafts:
        entries = _joined([entry for _, (_, entry) in sorted(drafts.items())])
        audit.found.note(CORRIDOR_ENTRY, "info", next(iter(drafts.values()))[0], None, to_toml(entries))
    return LawChanges({year: entry.first_month for year, (_, entry) in drafts.items()}, reaffirmed)


def _notices(audit: Audit, readings: Sequence[Reading]) -> Iterator[_Notice]:
    for reading in readings:
        # Withheld rows too: one for a plan year that no act held covers has already failed the schema.
        claims = audit.known.claims_of(reading)
        rows = [each for each in claims if each.key.table == ADJUSTED.name and each.key.month and each.key.plan_year]
        if rows:
            month = reading.applicable_month or max(row.key.month or date.min for row in rows)
            yield _Notice(audit, reading, month, rows)


def _rows_that_follow_another_law(notice: _Notice) -> dict[Claim, Limits]:
    """The rows that fail under our law, but fit limits that the notice states."""
    followed: dict[Claim, Limits] = {}
    for row in filter(notice.misses_of_our_law, notice.rows):
        year = row.key.plan_year or 0
        others = notice.stated(year, former_too=True)
        if (ours := notice.in_force(year)) and ours in notice.stated(year, former_too=False):
            # Beside today's percentages, older ones are an election or history. Alone, they have been brought back.
            older = {(each.low, each.high) for each in notice.held(year)} - {(ours.low, ours.high)}
            others = [each for each in others if each != ours and (each.low, each.high) not in older]
        if fitting := [limits for limits in others if notice.misses(row, limits) == 0]:
            followed[row] = fitting[0]
    figures = sum(notice.misses_of_our_law(row) or 0 for row in followed)
    is_stated = any(_is_stated_change(notice, row.key.plan_year or 0, limits) for row, limits in followed.items())
    return followed if is_stated or figures >= _FEWEST_FIGURES_FOR_AN_UNSTATED_CHANGE else {}


def _is_stated_change(notice: _Notice, plan_year: int, limits: Limits) -> bool:
    ours = notice.in_force(plan_year)
    return ours is None or limits != ours._replace(floor=0)


def _changed_plan_years(notice: _Notice, followed: dict[Claim, Limits]) -> dict[int, Limits]:
    """The years of those rows, and the others for which the notice states a change that their rows allow."""
    changed = {row.key.plan_year or 0: limits for row, limits in followed.items()}
    floors = {limits.floor for limits in changed.values()}
    stated_years = {year for statement in notice.reading.statements for year in notice.years_of(statement)}
    for year in sorted({*stated_years, *notice.tabulated_years} - changed.keys()):
        rows = [row for row in notice.rows if row.key.plan_year == year]
        for limits in sorted(notice.stated(year, former_too=False), key=lambda limits: limits.floor not in floors):
            if limits == notice.in_force(year):
                break
            # A row that fits neither law is a misprint, and tells nothing.
            is_against = [notice.misses(row, limits) and not notice.misses_of_our_law(row) for row in rows]
            if limits not in notice.held(year) and not (rows and all(is_against)):
                changed[year] = limits
                break
    return dict(sorted(changed.items()))


def _alarm(notice: _Notice, plan_year: int, limits: Limits) -> Measurement:
    ours = notice.law.corridor_in_force(plan_year, notice.month)
    held = f"{ours.law} sets {ours.limits}" if ours else "no act held sets a corridor"
    problem = f"The law seems to have changed: for plan year {plan_year} the notice gives {limits}, where {held}"
    return Measurement(checks.LAW_CHANGED, 1, problem, Key(ADJUSTED.name, plan_year=plan_year), notice.reading)


def _disagreements(notice: _Notice, changed: dict[int, Limits]) -> Iterator[Measurement]:
    """Statements of today's law that match no corridor held, though no row shows a change."""
    for statement in (each for each in notice.reading.statements if not each.is_former):
        years = [year for year in notice.years_of(statement) if notice.in_force(year)]
        differing = [year for year in years if not any(_agrees(statement, held) for held in notice.held(year))]
        if statement.first_plan_year is statement.last_plan_year is None and differing != years:
            continue  # It names no year, and is true of some.
        if differing := [year for year in differing if year not in changed]:
            said = f"a floor of {show_rate(statement.floor)}" if statement.floor else _percentages(statement)
            problem = (
                f"At {statement.place} the notice states {said} for plan year {', '.join(map(str, differing))}, "
                f"but the law held has {notice.in_force(differing[0])}. No row shows that the law has changed; "
                "check whether it is about to"
            )
            yield Measurement(checks.STATED_CORRIDOR, 1, problem, Key(ADJUSTED.name, notice.month), notice.reading)


def _percentages(statement: Statement) -> str:
    return f"a corridor of {statement.low}% to {statement.high}%"


def _agrees(statement: Statement, limits: Limits) -> bool:
    return statement.floor == limits.floor if statement.floor else (statement.low, statement.high) == limits[:2]


def _entry(notice: _Notice, plan_year: int, limits: Limits, followed: dict[Claim, Limits]) -> Corridor:
    """A notice goes on printing the old law's rows for the plan years that may elect them."""
    is_still_printed = any(
        row.key.plan_year == plan_year
        and row not in followed
        and notice.misses_of_our_law(row) == 0
        and (notice.misses(row, limits) or (row.row.law_heading or "").startswith(BEFORE))
        for row in notice.rows
    )
    evidence = f"As Notice {notice.reading.notice_id} states it. Check the plan years against the act."
    earlier_law = BY_ELECTION if is_still_printed else SUPERSEDED
    return Corridor(_name_of_act(notice), plan_year, plan_year, limits, notice.month, earlier_law, evidence)


def _name_of_act(notice: _Notice) -> str:
    headings = (row.row.law_heading or UNNAMED for row in notice.rows)
    names = [heading.removeprefix(BEFORE).strip() for heading in headings if heading != UNNAMED]
    names += (statement.act for statement in notice.reading.statements if statement.act)
    held = [each for each in notice.law.entries if each.first_month < notice.month]
    unused = (name for name in names if name and not any(each.is_called(name) for each in held))
    return next(unused, f"{_NAME_IF_NONE_IS_GIVEN}-{notice.month.year}")


def _joined(entries: list[Corridor]) -> list[Corridor]:
    """One entry for each run of plan years that are alike. An act's entries all begin with its earliest notice."""
    first_months: dict[str, date] = defaultdict(lambda: date.max)
    for entry in entries:
        first_months[entry.law] = min(first_months[entry.law], entry.first_month)
    joined: list[Corridor] = []
    for entry in (replace(each, first_month=first_months[each.law]) for each in entries):
        last = joined[-1] if joined else None
        is_alike = last and (last.law, last.limits, last.earlier_law) == (entry.law, entry.limits, entry.earlier_law)
        if last and is_alike and last.last_plan_year + 1 == entry.first_plan_year:
            joined[-1] = replace(last, last_plan_year=entry.last_plan_year)
        else:
            joined.append(entry)
    return joined
