import csv
import io
import json
import shutil
from datetime import date

import numpy as np
import openpyxl
import pytest

from irs_rates.schemas.arrow import to_arrow
from irs_rates.schemas.tables import MORTALITY
from irs_rates.warehouse import NotHeldError, UsageError, Warehouse
from irs_rates.warehouse.storage.writer import Writer

OUTRIGHT = {"rates": "3,4,5", "table_year": 2024}
PLAN = ("--stability", "calendar-year", "--lookback", "2")


@pytest.fixture(scope="module")
def warehouse(bootstrapped):
    return Warehouse(bootstrapped)


@pytest.fixture
def changed(bootstrapped):
    """Makes the default warehouse, with a new version whose mortality rows have been through `change`."""

    def publish(change):
        writer = Writer(shutil.copytree(bootstrapped, "irs-rates-data"))
        newest = writer.recover()
        rows = to_arrow(MORTALITY, [each for row in newest.records(MORTALITY) if (each := change(row))])
        return writer.publish(dict(newest) | {MORTALITY.name: rows}, newest, "test", newest.manifest.settings)

    return publish


@pytest.mark.parametrize(
    ("terms", "factor", "lump_sum"),
    [
        ({"starts_at": 65, "monthly": 2000}, 10.432, 250_368),
        ({"starts_at": 65, "no_deaths_before_start": True}, 10.704, None),
        ({"ends_at": 65}, 4.604, None),
    ],
)
def test_the_regulations_examples_at_given_rates(warehouse, terms, factor, lump_sum):
    answer = warehouse.annuity(**OUTRIGHT, age=60, factor_decimals=3, **terms)
    assert (answer.factor, answer.lump_sum, answer.mortality_notice_id) == (factor, lump_sum, "2023-73")


def test_the_regulations_example_at_a_plans_rates(cli, bootstrapped):
    asked = ("annuity", "--date", "2016-11-01", *PLAN, "--age", 62, "--warehouse", bootstrapped)
    priced = (*asked, "--monthly", "$1,000", "--factor-decimals", 3)
    answer = json.loads(cli(*priced, "--format", "json").out)
    assert (answer["factor"], answer["lump_sum"], answer["age"]) == (14.043, 168_516, 62)
    assert [answer[f"{name}_segment"] for name in ("first", "second", "third")] == [1.76, 4.15, 5.13]
    assert (answer["month"], answer["notice_id"], answer["mortality_table_year"]) == ("2015-11-01", "2015-85", 2016)
    assert "legal minimum for a single life" in answer["notes"][0]
    assert all(text in cli(*priced).out for text in ("$168,516.00", "14.043", "2015-85", "2015-53"))
    assert "lump_sum" not in json.loads(cli(*asked, "--format", "json").out)


@pytest.mark.parametrize("age", [60, 60.5, 64.75])
def test_a_pension_until_an_age_and_one_from_it_add_up_to_one_for_life(warehouse, age):
    until, since, whole = (
        warehouse.annuity(**OUTRIGHT, age=age, **term).factor for term in ({"ends_at": 65}, {"starts_at": 65}, {})
    )
    assert until + since == pytest.approx(whole)


@pytest.mark.parametrize(("born", "months"), [("1964-06-15", 0), ("1964-03-16", 2), ("1963-06-16", 11)])
def test_a_birth_date_gives_the_age_in_completed_months(warehouse, born, months):
    at_60, at_61 = (each.factor for each in warehouse.annuity(**OUTRIGHT, age="60-61"))
    answer = warehouse.annuity("2024-06-15", **OUTRIGHT, birth_date=born)
    assert answer.factor == pytest.approx(at_60 + (at_61 - at_60) * months / 12)
    assert answer.factor == warehouse.annuity(**OUTRIGHT, age=answer.age).factor
    assert any("interpolated" in note for note in answer.notes) == bool(months)


def test_a_span_gives_a_row_for_each_age_and_past_its_start_a_pension_begins_at_once(cli, bootstrapped, warehouse):
    asked = ("--date", "2026-06-15", *PLAN, "--age", "64-66", "--starts-at", 65, "--warehouse", bootstrapped)
    rows = list(csv.DictReader(io.StringIO(cli("annuity", *asked, "--format", "csv").out)))
    assert [row["age"] for row in rows] == ["64", "65", "66"]
    assert float(rows[2]["factor"]) == warehouse.annuity("2026-06-15", "calendar-year", 2, age=66).factor
    assert "no increase for starting late" in rows[2]["notes"]


def test_each_period_is_valued_on_its_first_day_with_its_own_table_and_blend(cli, bootstrapped, warehouse):
    plan = {"stability": "calendar-year", "lookback": 2, "birth_date": "1950-01-01", "plan_year_start": "07-01"}
    answers = warehouse.annuity(first="2011-03", last="2012-02", **plan)
    assert [(each.annuity_starting_date, each.age, each.mortality_table_year) for each in answers] == [
        (date(2011, 3, 1), 61.1667, 2011),
        (date(2011, 7, 1), 61.5, 2011),
        (date(2012, 1, 1), 62, 2012),
    ]
    assert answers == [warehouse.annuity(each.annuity_starting_date, **plan) for each in answers]
    assert all(set(each.source.notes) < set(each.notes) for each in answers)
    shown = cli("annuity", "--from", "2023-01", "--to", "2024-12", *PLAN, "--age", 65, "--warehouse", bootstrapped).out
    assert "2023 (2022-22)" in shown and "2024 (2023-73)" in shown


def test_arguments_may_be_a_data_frames_cells(warehouse):
    cells = {"age": np.int64(60), "starts_at": np.float64(65), "ends_at": np.nan, "birth_date": np.datetime64("NaT")}
    assert warehouse.annuity(**OUTRIGHT, **cells) == warehouse.annuity(**OUTRIGHT, age=60, starts_at=65)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"age": None}, "either --age or --birth-date"),
        ({"birth_date": "1964-01-01"}, "either --age or --birth-date"),
        ({"age": 121}, "from 0 to 120"),
        ({"age": "70-50"}, "rising span"),
        ({"age": None, "birth_date": "1964-01-01"}, "needs --date"),
        ({"age": None, "birth_date": "1/1/64", "annuity_starting_date": "2024-01-01"}, "four digits"),
        ({"ends_at": 60}, "nothing left to pay"),
        ({"starts_at": 65, "ends_at": 62}, "cannot end at 62"),
        ({"no_deaths_before_start": True}, "needs --starts-at"),
        ({"monthly": -5}, "dollars a month"),
        ({"monthly": "2,5"}, "must be a number"),
        ({"factor_decimals": -1}, "from 0 to 12"),
        ({"table_year": None}, "go together"),
        ({"rates": "3,4"}, "three segments"),
        ({"rates": "0.03,0.04,0.05"}, "in percent"),
        ({"stability": "plan-year"}, "none of the options"),
        ({"rates": None, "table_year": None, "annuity_starting_date": "2024-01-01"}, "--stability and --lookback"),
        ({"rates": None, "table_year": None, "first": "2024-01"}, "both --from and --to"),
    ],
)
def test_impossible_ages_and_conflicting_options_are_refused(warehouse, arguments, message):
    with pytest.raises(UsageError, match=message):
        warehouse.annuity(**OUTRIGHT | {"age": 60} | arguments)


def test_what_is_not_held_is_named_and_nothing_is_substituted(changed):
    changed(lambda row: row["year"] != 2020 and row)
    for day, age, message in (
        ("2020-06-01", 60, "mortality table for 2020. Tables are held for 2008 to 2019, 2021 to"),
        ("2040-06-01", 60, "2039-11 is not held"),
        ("2007-06-01", 60, "Before plan year 2008"),
        ("2010-06-01", 0, "begins at 1"),
    ):
        with pytest.raises(NotHeldError, match=message):
            Warehouse().annuity(day, "calendar-year", 2, age=age)


def test_status_fails_once_a_year_begins_without_its_table(cli, changed):
    changed(lambda row: row["year"] != 2026 and row)
    assert cli("status", "--check", "--as-of", "2025-12-31").status == 0
    outcome = cli("status", "--check", "--as-of", "2026-01-01")
    assert outcome.status == 1 and "no mortality table is held for 2026" in outcome.err
    assert "Mortality tables  2008 to 2025, 2027" in outcome.out


def test_a_warehouse_without_tables_is_in_order_and_its_report_has_no_chart_of_them(changed, tmp_path):
    changed(lambda row: None)
    assert not Warehouse().status("2026-01-01").needs_attention
    assert 'id="lump-sums"' not in Warehouse().report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_report_charts_the_lump_sums_that_annuity_gives(warehouse, tmp_path):
    page = warehouse.report(tmp_path / "report.html", "2008-03").read_text(encoding="utf-8")
    chart, _ = json.JSONDecoder().raw_decode(page.rpartition('"lump-sums": ')[2])
    for trace, age in zip(chart["data"], (45, 55, 65), strict=True):
        asked = {"first": "2008-01", "last": "2008-03", "age": age, "starts_at": 65, "monthly": 1000}
        assert trace["y"] == [each.lump_sum for each in warehouse.annuity(None, "calendar-month", 1, **asked)]


def test_show_and_export_keep_the_printed_decimals(cli, bootstrapped, warehouse):
    asked = ("show", "mortality", "--population", "unisex", "--age", 9, "--warehouse", bootstrapped)
    assert " 0.000110 " in cli(*asked, "--year", 2008).out
    assert cli(*asked, "--year", 2027, "--format", "csv").out.split()[1].startswith("2027,unisex,9,0.00005,")
    assert "2027,unisex,9,0.00005," in warehouse.export("rates.csv", ["mortality"])[0].read_text()
    sheet = openpyxl.load_workbook(warehouse.export("rates.xlsx", ["mortality"])[0], read_only=True)[MORTALITY.name]
    assert [cell.number_format for cell in next(sheet.iter_rows(2))[2:4]] == ["General", "0.000000"]


def test_diff_gives_a_changed_rate_in_full_and_sums_up_a_table_that_went(cli, changed):
    def change(row):
        is_misprint = (row["year"], row["age"]) == (2024, 9)
        return row | {"probability": 0.00006} if is_misprint else row["year"] != 2008 and row

    version = changed(change)
    went, altered = (line.split() for line in cli("diff", version - 1, version).out.splitlines()[1:])
    assert went == ["mortality_rates", "2008", "unisex", "120", "age(s)", "removed", "RR-2007-67"]
    assert altered[1:-1] == ["2024", "unisex", "9", "probability", "changed", "0.00005", "0.00006"]
    assert len(Warehouse().diff(version - 1, version)) == 121
