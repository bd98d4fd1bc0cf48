"""Funding, lump sums and projections, and their date rules at the edges."""

import json
import subprocess
import sys
from datetime import date

import pytest

from irs_rates.schemas.corridor_entries import bundled_law
from irs_rates.schemas.months import add_months, month_name, parse_month
from irs_rates.schemas.reference import bundled_reference
from irs_rates.warehouse import NotHeldError, UsageError, Warehouse
from irs_rates.warehouse.lookups.projection import project_from
from tests.support.wording import newest_month

NEWEST, NEXT, NEWEST_DATA = (add_months(newest_month(), step) for step in (0, 1, -1))


@pytest.fixture(scope="module")
def warehouse(bootstrapped):
    return Warehouse(bootstrapped)


def rates(answer):
    return answer.first_segment, answer.second_segment, answer.third_segment


def test_the_funding_answer_is_one_json_object(cli, bootstrapped):
    result = cli(
        "funding", "--valuation-date", "2026-01-01", "--lookback", 4, "--format", "json", "--warehouse", bootstrapped
    )
    expected = {"month": "2025-09-01", "first_segment": 4.81, "second_segment": 5.25, "third_segment": 5.69}
    expected |= {"notice_id": "2025-47", "law": "IIJA", "status": "printed", "corridor_binds": True}
    assert expected.items() <= json.loads(result.out).items()


@pytest.mark.parametrize(
    ("day", "lookback", "options", "month", "plan_year", "law", "first"),
    [
        ("2026-01-14", 0, {"plan_year_start": "01-15"}, "2026-01", 2025, "ARP", 4.75),
        ("2026-01-15", 0, {"plan_year_start": "Jan 15"}, "2026-01", 2026, "IIJA", 4.75),
        ("12/31/2019", 4, {"plan_year_start": "2019-01-01"}, "2019-08", 2019, "BBA", 3.74),
        ("2020-01-01", 4, {}, "2019-09", 2020, "ARP", 4.75),
        ("2020-01-01", 4, {"law": "bba"}, "2019-09", 2020, "BBA", 3.64),
        ("2013-01-01", 0, {}, "2013-01", 2013, "HATFA", 5.23),
        ("2013-01-01", 0, {"law": "map21"}, "2013-01", 2013, "MAP-21", 4.94),
        ("2012-01-01", 0, {"unadjusted": True}, "2012-01", 2012, None, 1.98),
        ("2012-06-30", 0, {"plan_year_start": "07-01"}, "2012-06", 2011, None, 1.84),
        ("2008-01-01", 4, {"transitional": True}, "2007-09", 2008, None, 5.66),
    ],
)
def test_funding_takes_the_month_from_the_date_and_the_corridor_from_the_plan_year(
    warehouse, day, lookback, options, month, plan_year, law, first
):
    answer = warehouse.funding(day, lookback, **options)
    assert (answer.month, answer.plan_year, answer.law, answer.first_segment) == (
        parse_month(month),
        plan_year,
        law,
        first,
    )


def test_the_corridor_binds_only_where_it_moves_a_rate(warehouse):
    assert warehouse.funding("2026-05-01").corridor_limits_met == ("minimum", "maximum", None)
    assert warehouse.funding("2025-04-01").corridor_binds is False


def test_the_full_curve_is_that_of_the_month_before(warehouse):
    answer = warehouse.funding_curve("2026-05-31")
    assert (answer.month, len(answer.curve), answer.curve[0.5], answer.curve[100]) == (
        date(2026, 4, 1),
        200,
        4.00,
        6.50,
    )


@pytest.mark.parametrize(
    ("day", "stability", "lookback", "start", "month"),
    [
        ("2026-06-15", "calendar-year", 5, "01-01", "2025-08"),
        ("2025-12-31", "calendar-year", 1, "07-01", "2024-12"),
        ("2026-01-01", "calendar-month", 1, "01-01", "2025-12"),
        ("2026-03-31", "calendar-quarter", 2, "02-01", "2025-11"),
        ("2026-04-01", "calendar-quarter", 2, "02-01", "2026-02"),
        ("2026-01-14", "plan-year", 1, "01-15", "2024-12"),
        ("2026-01-15", "plan-year", 1, "01-15", "2025-12"),
        ("2026-04-14", "plan-quarter", 1, "01-15", "2025-12"),
        ("2026-04-15", "plan-quarter", 1, "2020-01-15", "2026-03"),
        ("2026-02-28", "plan-quarter", 1, "08-31", "2026-01"),
        ("2026-02-27", "plan-quarter", 1, "08-31", "2025-10"),
    ],
)
def test_a_lump_sum_looks_back_from_the_start_of_its_stability_period(
    warehouse, day, stability, lookback, start, month
):
    assert warehouse.lump_sum(day, stability, lookback, plan_year_start=start).month == parse_month(month)


def test_the_blend_is_that_of_the_plan_year_that_holds_the_date(warehouse):
    assert rates(warehouse.lump_sum("2012-10-01", "calendar-month", 1, plan_year_start="11-01")) == (1.39, 3.54, 4.31)
    assert rates(warehouse.lump_sum("2012-10-01", "calendar-month", 1, plan_year_start="10-01")) == (1.02, 3.71, 4.67)


def test_consecutive_months_are_averaged(cli, bootstrapped):
    arguments = ("--date", "2026-06-15", "--stability", "calendar-year", "--lookback", "4-5", "--format", "json")
    answer = json.loads(cli("lump-sum", *arguments, "--warehouse", bootstrapped).out)
    assert (answer["first_segment"], answer["second_segment"]) == (4.13, 5.205)
    assert answer["averaged_months"] == ["2025-08-01", "2025-09-01"]


@pytest.mark.parametrize(
    "ask",
    [
        lambda w: w.funding("2026-01-01", 5),
        lambda w: w.funding("2026-02-30"),
        lambda w: w.funding("2026-01-01", law="BBA"),
        lambda w: w.funding("2026-01-01", transitional=True),
        lambda w: w.funding("2026-01-01", plan_year_start="2024-07-01"),
        lambda w: w.lump_sum("2026-01-01", "plan-year", 0),
        lambda w: w.lump_sum("2026-01-01", "plan-year", [1, 3]),
        lambda w: w.lump_sum("2026-01-01", "week", 1),
        lambda w: w.arrow("spot", month="13/2025"),
    ],
)
def test_a_question_that_makes_no_sense_is_wrong_usage(warehouse, ask):
    with pytest.raises(UsageError):
        ask(warehouse)


@pytest.mark.parametrize(
    ("ask", "nearest"),
    [
        (lambda w: w.funding(NEXT), month_name(NEWEST)),
        (lambda w: w.funding(add_months(NEXT, 60)), month_name(NEWEST)),
        (lambda w: w.funding_curve(NEXT), month_name(NEWEST_DATA)),
        (lambda w: w.lump_sum(NEXT, "calendar-month", [1, 2]), month_name(NEWEST_DATA)),
        (lambda w: w.arrow("treasury", month="2013-09"), "August 2013"),
    ],
)
def test_a_month_not_held_is_an_error_that_names_the_nearest(warehouse, ask, nearest):
    with pytest.raises(NotHeldError, match=f"nearest month held is {nearest}"):
        ask(warehouse)


@pytest.mark.parametrize(
    "typed", ["2025-09", "9/2025", "Sept 2025", "september, 2025", "2025-09-17", "202509", "Sep-2025"]
)
def test_months_are_accepted_as_people_type_them(typed):
    assert parse_month(typed) == date(2025, 9, 1)


def test_a_projection_given_the_true_spot_rates_gives_the_printed_rates(warehouse):
    spots = {
        key.month: values for key, values in bundled_reference().values.items() if key.table == "spot_segment_rates"
    }
    july, august = date(2025, 7, 1), date(2025, 8, 1)
    moves = tuple(after - before for before, after in zip(spots[july], spots[august], strict=True))
    next_year = project_from(spots, july, {}, 1, moves, bundled_law().default_corridor)[-1]
    assert (next_year.month, next_year.plan_year, next_year.twenty_five_year_average_projected) == (
        add_months(august, 1),
        2026,
        True,
    )
    assert next_year.unadjusted == warehouse.funding("2025-09-01").unadjusted
    assert rates(next_year) == pytest.approx((4.81, 5.25, 5.69), abs=0.011)


def test_a_shift_moves_the_next_average_by_a_24th_and_is_marked_as_a_projection(warehouse, cli, bootstrapped):
    flat, raised = warehouse.project(1)[0], warehouse.project(1, [48, 0, -24])[0]
    assert [round(b - a, 2) for a, b in zip(flat.unadjusted, raised.unadjusted, strict=True)] == [0.02, 0, -0.01]
    assert (flat.month, flat.status) == (NEXT, "projection")
    assert cli("project", "--warehouse", bootstrapped).out.startswith("PROJECTION")


def test_reading_writes_nothing_and_loads_no_heavy_library(bootstrapped):
    def files():
        return {path: path.stat().st_mtime_ns for path in (bootstrapped, *bootstrapped.rglob("*"))}

    before = files()
    program = f"""
import sys
from irs_rates.warehouse import Warehouse
warehouse = Warehouse({str(bootstrapped)!r})
warehouse.funding("2026-01-01"), warehouse.lump_sum("2026-01-01", "plan-year", 1)
print("pandas" in sys.modules)
warehouse.pandas("spot"), warehouse.project(), warehouse.status(), warehouse.explain("spot", "2026-01")
print({{"prefect", "great_expectations", "pdfplumber", "pypdfium2"}} & set(sys.modules))"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\nset()\n"
    assert files() == before
