"""Congress changes the corridor: the alarm, the refusals, and the entry that adds the act."""

import csv
import textwrap
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.schemas import corridor_entries
from irs_rates.schemas.corridor_entries import bundled_law, to_toml
from irs_rates.schemas.corridors import Law, Limits
from irs_rates.schemas.formulas import adjusted_rate
from irs_rates.schemas.rates import basis_points, rounded
from irs_rates.schemas.readings import Key
from irs_rates.schemas.reference import bundled_reference
from irs_rates.validation.errata import bundled_errata, law_with_entries, parse_errata
from irs_rates.validation.validate import run_checks
from irs_rates.warehouse import NotHeldError, UsageError, Warehouse
from tests.support.documents import read, saved, text_of
from tests.support.wording import history, plus, with_values

ADJUSTED = "adjusted_segment_rates"
SEPTEMBER_2025, APRIL, MAY = (history()[notice] for notice in ("2025-47", "2026-26", "2026-31"))
SAYS_97 = "The 25-year corridor is 97% to 103% for plan years beginning in 2026 through 2028, with a floor of 5%."
ENTRY = """[[corridor]]
law = "XYZ"
first_plan_year = 2026
last_plan_year = 2028
low = 97
high = 103
floor = 5.0
first_month = "2026-05"
earlier_law = "superseded"
evidence = "A test."
"""


def may_notice(says, limits=None, change=None):
    """May 2026's notice with a sentence added, and its row for plan year 2026 held within `limits`."""
    [average] = (row.values for row in MAY.rows if row.key.table == "average_segment_rates")
    long_run = bundled_reference().values[Key("twenty_five_year_averages", plan_year=2026)]
    reading = MAY
    if limits:
        rates = rounded(adjusted_rate(*pair, limits) for pair in zip(average, long_run, strict=True))
        reading = with_values(MAY, ADJUSTED, lambda _: rates, plan_year=2026)
    reading = with_values(reading, ADJUSTED, change, plan_year=2026) if change else reading
    return text_of(reading).replace("YIELD CURVE AND SEGMENT RATES", f"YIELD CURVE AND SEGMENT RATES\n\n{says}")


@pytest.fixture
def check(gate):
    def run(*readings, law=None):
        rows, audit = run_checks(readings, bundled_errata(), bundled_reference(), gate, law=law)
        return rows, audit.found.findings

    return run


def years_alarmed(findings):
    keys = (each.subject.key for each in findings if each.check == "law_changed")
    return sorted({key.plan_year for key in keys if key.month is None})


def draft_in(findings):
    return "".join(each.message for each in findings if each.check == "corridor_entry")


@pytest.mark.parametrize(
    ("says", "limits", "years"),
    [
        (SAYS_97, Limits(97, 103, 500), [2026, 2027, 2028]),
        ("A 25-year average below 5.5% is deemed to be 5.5%.", Limits(95, 105, 550), [2026]),
        ("For 2026 the 25-year corridor is 90% to 110%.", Limits(90, 110, 0), [2026]),
    ],
)
def test_rows_that_follow_the_stated_corridor_raise_the_alarm_and_its_draft_cures_it(check, says, limits, years):
    [reading] = read(may_notice(says, limits))
    rows, findings = check(reading)
    assert years_alarmed(findings) == years
    assert not [key for key in rows if key.table == ADJUSTED and key.plan_year == 2026]
    assert Key(ADJUSTED, date(2026, 5, 1), 2025, "ARP") in rows
    law = law_with_entries(draft_in(findings), "draft")
    rows, findings = check(reading, law=law)
    assert law.default_corridor(2026).limits == limits and not [each for each in findings if each.severity == "error"]
    assert rows[Key(ADJUSTED, date(2026, 5, 1), 2026, "NEW-2026")].confirmed


def test_other_percentages_over_rows_that_fit_our_law_are_a_warning(check):
    rows, findings = check(*read(may_notice(SAYS_97)))
    [warning] = (each for each in findings if each.severity in ("warning", "error"))
    assert warning.check == "stated_corridor" and "97% to 103% for plan year 2026, 2027, 2028" in warning.message
    assert Key(ADJUSTED, date(2026, 5, 1), 2026, "IIJA") in rows


@pytest.mark.parametrize("says", ["", "The 25-year corridor is 95% to 105% for 2025 and 2026.", SAYS_97])
@pytest.mark.parametrize("change", [plus(0, 10), plus(1, -10), lambda rates: [306, *rates[1:]]])
def test_one_wrong_figure_is_a_misprint_and_no_change_of_law(check, says, change):
    _, findings = check(*read(may_notice(says, change=change)))
    assert {each.check for each in findings if each.severity == "error"} == {"corridor"}


def test_a_wrong_figure_that_fits_the_old_percentages_on_the_new_floor_is_a_misprint(check):
    reading = with_values(history()["2021-33"], ADJUSTED, lambda rates: [425, *rates[1:]], plan_year=2021, law="BBA")
    assert {each.check for each in check(reading)[1] if each.severity == "error"} == {"corridor"}


def test_an_operator_is_refused_then_adds_the_act_and_old_versions_keep_their_law(cli):
    Path("may.txt").write_text(may_notice(SAYS_97, Limits(97, 103, 500)), encoding="utf-8")
    flows.ingest([saved(SEPTEMBER_2025, "september.txt"), saved(APRIL, "april.txt")])
    run = cli("ingest", "may.txt")
    assert run.status == 1 and "The law seems to have changed" in run.out
    refusing = Warehouse()
    for ask in (lambda: refusing.funding("2026-01-01", 4), refusing.project):
        with pytest.raises(NotHeldError, match="law seems to have changed"):
            ask()
    named = refusing.funding("2026-01-01", 4, law="IIJA")
    assert named.first_segment == 4.81 and "seems to have changed" in named.notes[-1]
    assert refusing.funding("2025-09-01").law == "ARP" and refusing.funding("2026-04-01", unadjusted=True).law is None
    assert {each.law for each in refusing.project(1, law="IIJA")} == {"ARP", "IIJA"}
    status = cli("status", "--check", "--as-of", "2026-05-20")
    assert status.status == 1 and "plan year 2026, 2027, 2028" in status.err and "[[corridor]]" in status.out
    assert "law seems to have changed" in refusing.report("report.html").read_text(encoding="utf-8")

    draft = textwrap.dedent("\n".join(line for line in run.out.splitlines() if line.startswith("    ")))
    Path("errata.toml").write_text(draft.replace("NEW-2026", "XYZ"), encoding="utf-8")
    assert cli("rebuild", "--errata", "errata.toml").status == 0
    now = Warehouse()
    printed, retroactive = now.funding("2026-05-01", plan_year_start="01-01"), now.funding("2026-01-01", 4)
    assert (printed.law, printed.status, printed.first_segment) == ("XYZ", "printed", 4.85)
    assert (retroactive.law, retroactive.status, retroactive.second_segment) == ("XYZ", "derived", 5.15)
    assert now.funding("2026-01-01", 4, law="IIJA").applies == "superseded"
    assert now.explain(ADJUSTED, "2026-05", plan_year=2026, law="XYZ")[0].printings
    assert not now.status("2026-05-20").law_changes and now.project(1)[-1].law == "XYZ"
    assert now.at(1).funding("2026-01-01", 4).law == "IIJA" == now.at(1).project(1)[-1].law


@pytest.mark.parametrize(("name", "first_month"), [("XYZ", 5), ("xyz", 4), ("OTHER", 5), ("OTHER", 6)])
def test_a_release_that_bundles_the_same_act_does_not_clash_with_the_users_entry(name, first_month):
    [mine] = (each for each in law_with_entries(ENTRY, "mine").entries if each.law == "XYZ")
    bundled = replace(mine, law=name, last_plan_year=2027, first_month=date(2026, first_month, 1))
    law = Law([*bundled_law().entries, bundled]).with_entries([mine])
    for year in (2026, 2027, 2028):
        assert [each.applies for each in law.corridors_for(year)] == ["superseded", "default"]
        assert law.find_corridor(year, "XYZ") == law.default_corridor(year)


@pytest.mark.parametrize(("year", "named", "first_set_by"), [(2024, "IIJA", "ARP"), (2016, "bba", "HATFA")])
def test_an_act_that_left_a_corridor_unchanged_can_be_named_for_it(bootstrapped, year, named, first_set_by):
    warehouse = Warehouse(bootstrapped)
    assert warehouse.funding(f"{year}-01-01", law=named) == warehouse.funding(f"{year}-01-01", law=first_set_by)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("low = 97", "low = 103.5", "either side of 100"),
        ("low = 97", 'low = "97%"', "must be a number"),
        ("floor = 5.0", "floor = 0.05", "in percent"),
        ("last_plan_year = 2028", "last_plan_year = 2020", "earlier one first"),
        ('"superseded"', '"gone"', "'earlier_law' must be"),
        ('first_month = "2026-05"', "", "needs 'first_month'"),
        ("high =", "top =", "unknown field 'top'"),
        ('evidence = "A test."', f'evidence = "A test."\n{ENTRY}', "two entries give XYZ's corridor"),
    ],
)
def test_a_bad_corridor_entry_names_its_file_and_its_fault(old, new, problem):
    with pytest.raises(UsageError, match=f"mine.toml: .*{problem}"):
        parse_errata(ENTRY.replace(old, new), "mine.toml")


@pytest.fixture
def law_before(monkeypatch):
    """Makes the release's own law, for the parser too, the one that stood before an act."""

    def set_back(act):
        [enacted] = {each.first_month for each in bundled_law().entries if each.law == act}
        Path("then.toml").write_text(to_toml(each for each in bundled_law().entries if each.first_month < enacted))
        monkeypatch.setattr(corridor_entries, "CORRIDORS_FILE", Path("then.toml").resolve())
        bundled_law.cache_clear()

    yield set_back
    bundled_law.cache_clear()


@pytest.mark.parametrize(
    ("act", "before", "notices", "years"),
    [
        ("HATFA", "2014-043", ("2014-048", "2014-050"), [2013, 2014, 2015, 2016, 2017]),
        ("ARP", "2021-022", ("2021-027", "2021-033"), [2020, 2021]),
    ],
)
def test_the_real_notices_of_an_act_raise_the_alarm_and_the_drafted_entries_restore_the_key(
    corpus, check, law_before, act, before, notices, years
):
    law_before(act)
    earlier, *readings = (read((corpus / "notices" / f"{name}.md").read_bytes())[0] for name in (before, *notices))
    assert years_alarmed(check(earlier)[1]) == []
    assert [years_alarmed(check(reading)[1]) for reading in readings] == [years, years]
    law = law_with_entries(draft_in(check(earlier, *readings)[1]), "draft")
    rows, findings = check(earlier, *readings, law=law)
    assert not [each for each in findings if each.severity == "error"]
    key = csv.DictReader((corpus / "expected" / f"{ADJUSTED}.csv").read_text().splitlines())
    wanted = [row for row in key if row["notice_id"] in {each.notice_id for each in (earlier, *readings)}]
    assert {row["law"] for row in wanted} >= {act}
    for row in wanted:
        found = rows[Key(ADJUSTED, date.fromisoformat(row["month"]), int(row["plan_year"]), row["law"])]
        assert found.values == tuple(basis_points(row[f"{name}_segment"]) for name in ("first", "second", "third"))
        assert found.status in ("printed", "corrected")
    assert [each.applies for each in law.corridors_for(years[0])] == ["by_election", "default"]


def test_the_bundled_history_states_the_law_and_raises_no_alarm(bootstrapped):
    warehouse = Warehouse(bootstrapped)
    assert (warehouse.pandas("notices").stated_law != "[]").sum() > 140
    assert not {"law_changed", "stated_corridor"} & set(warehouse.pandas("findings").check)
