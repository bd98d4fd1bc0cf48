"""The mortality tables' part of `falsify.py`: one fault in one year's notice, checked among the other years' as new."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.read import read_document
from irs_rates.schemas.mortality import LAST_AGE, SEXES, UNISEX, written_probability
from irs_rates.schemas.tables import MORTALITY
from irs_rates.validation.validate import run_checks
from tests.support.gate import remembering_gate
from tests.support.mortality import mortality_blocks, mortality_history, tables_of
from tests.support.typesetting import as_text
from tests.support.wording import reference_without

PROVED, ALONE, PARTS = SUBJECTS = (
    "unisex and combined, printed together",
    "unisex, printed alone",
    "annuitant and non-annuitant",
)
FAULTS = ("changed digit", "swapped digits", "dropped row", "swapped columns", "previous year's table")
RUNS = 200 * len(SUBJECTS)
# Each column's heading, and the largest change in it, as a share of the true rate.
SIZES = {"up to 2%": 0.02, "2-10%": 0.1, "10-50%": 0.5, "more": float("inf")}
OUTCOMES = ("withheld", "warned", "missed")
# A unisex rate that is wrong by this share at these ages must always be withheld.
LARGE_IF_ALONE, ADULT_AGES = 0.15, range(20, LAST_AGE + 1)


class Result(NamedTuple):
    subject: str
    year: int
    fault: str
    changes: dict  # by age, as a share of the true rate; empty for a dropped row
    outcome: str
    disturbed: bool  # whether another year's table changed or went

    def __str__(self):
        return f"{self.year}, {self.subject}, {self.fault} at ages {sorted(self.changes)[:3]}: {self.outcome}"


def populations_of(subject, year):
    tables = tables_of(year)
    if subject == PARTS:
        return [name for name in tables if name.endswith("annuitant")]
    return [UNISEX] if subject == ALONE else [*SEXES, UNISEX] * (SEXES[0] in tables)


def falsified(subject, fault, year, generator):
    """The year's tables after the fault, which may happen to change nothing."""
    names, tables = populations_of(subject, year), tables_of(year)
    name, age = generator.choice(names), generator.choice(list(tables[UNISEX]))
    digits = list(written_probability(MORTALITY.number(tables[name][age]), year).replace(".", ""))
    at = generator.randrange(len(digits) - 1)
    if fault == "dropped row":
        del tables[UNISEX][age]
    elif fault == "previous year's table":
        earlier = tables_of(year - 1) if year - 1 in mortality_history() else {}
        tables |= {each: tables[each] | earlier[each] for each in names if each in earlier}
    elif fault == "swapped columns" and len(names) > 1:
        other = generator.choice(names)
        tables[name], tables[other] = tables[other], tables[name]
    else:
        is_swap = fault == "swapped digits"
        digits[at : at + 2] = (digits[at + 1], digits[at]) if is_swap else (digits[at], generator.choice("0123456789"))
        tables[name][age] = MORTALITY.exact(f"{digits[0]}.{''.join(digits[1:])}")
    return tables


def run(seed):
    generator = random.Random(f"mortality {seed}")
    subject, fault = SUBJECTS[seed % len(SUBJECTS)], FAULTS[seed // len(SUBJECTS) % len(FAULTS)]
    years = [year for year in sorted(mortality_history()) if populations_of(subject, year)]
    while (tables := falsified(subject, fault, year := generator.choice(years), generator)) == tables_of(year):
        pass
    true, tables = tables_of(year), {UNISEX: tables[UNISEX]} if subject == ALONE else tables
    changes = {}
    for name, rates in tables.items():
        for age in (age for age in rates if rates[age] != true[name][age]):
            changes[age] = max(changes.get(age, 0), abs(rates[age] / true[name][age] - 1))
    return Result(subject, year, fault, changes, *outcome_of(year, tables))


def only_year(year):
    reading = mortality_history()[year]
    rows = tuple(row for row in reading.rows if row.key.year == year)
    return replace(reading, rows=rows, remarks=(), source=replace(reading.source, sha256=str(year)))


def outcome_of(year, tables):
    own = only_year(year)
    others = [only_year(each) for each in (year - 1, year + 1) if each in mortality_history()]
    try:
        parsed = read_document(as_text(mortality_blocks(own.notice_id, year, tables)).encode(), own.source)
    except RejectedDocumentError:
        return "withheld", False
    published, audit = run_checks([*others, *parsed], [], reference_without(own), remembering_gate())
    severities = {each.severity for each in audit.found.findings if each.subject.sha256 == own.source.sha256}
    is_withheld = "error" in severities and all(key.year != year for key in published)
    kept = {key: row.values for key, row in published.items() if key.year != year}
    outcome = "withheld" if is_withheld else "warned" if "warning" in severities else "missed"
    return outcome, kept != {row.key: row.values for each in others for row in each.rows}


def broken_promise(result):
    if result.disturbed:
        return "another year was disturbed"
    is_large = any(share >= LARGE_IF_ALONE and age in ADULT_AGES for age, share in result.changes.items())
    is_one_rate = len(result.changes) == 1
    must_be_withheld = is_one_rate and (result.subject == PROVED or (result.subject == ALONE and is_large))
    return "a large change got through" if must_be_withheld and result.outcome != "withheld" else None


def report(results):
    """Prints the results, and returns the promises broken."""
    tally = defaultdict(Counter)
    for each in results:
        size = max(each.changes.values(), default=None)
        column = "dropped row" if size is None else next(name for name, most in SIZES.items() if size <= most)
        tally[each.subject, column][each.outcome] += 1
    columns = [*SIZES, "dropped row"]
    print(f"\n| `{MORTALITY.name}` | {' | '.join(columns)} |", "|" + "---|" * (len(columns) + 1), sep="\n")
    for subject in SUBJECTS:
        cells = (" / ".join(str(tally[subject, column][name]) for name in OUTCOMES) for column in columns)
        print(f"| {subject} | {' | '.join(cells)} |")
    print(f"\n{len(results):,} runs, of which {sum(each.disturbed for each in results)} disturbed another year.")
    return [f"{why}: {each}" for each in results if (why := broken_promise(each))]
