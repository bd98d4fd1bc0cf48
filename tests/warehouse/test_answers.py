"""Premium and Treasury look-ups, runs of periods, what answers say they assumed, and arguments from a DataFrame."""

import csv
import io
import json
import pickle
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from irs_rates.warehouse import NotHeldError, UsageError, Warehouse


@pytest.fixture(scope="module")
def warehouse(bootstrapped):
    return Warehouse(bootstrapped)


def rates(answer):
    return answer.first_segment, answer.second_segment, answer.third_segment


def notes(answer):
    return " ".join(answer.notes)


def test_the_premium_rates_of_technical_update_12_1(warehouse):
    assert rates(warehouse.premium("2012-01-01")) == (2.07, 4.45, 5.24)
    assert rates(warehouse.premium("2012-01-01", method="alternative", lookback=2)) == (2.01, 5.16, 6.28)


def test_a_standard_premium_takes_unblended_spot_rates_and_a_small_plan_those_of_the_year_before(warehouse):
    [spot] = warehouse.arrow("spot", month="2008-12").to_pylist()
    assert rates(warehouse.premium("2009-01-15")) == tuple(spot.values())[1:4]
    assert rates(warehouse.premium("2009-01-15")) != rates(warehouse.lump_sum("2009-01-15", "plan-year", 1))
    assert warehouse.premium("2026-07-01", small_plan=True) == warehouse.premium("2025-07-01")


def test_a_small_plan_values_the_year_before_only_from_2014(warehouse):
    assert rates(warehouse.premium("2010-01-01", small_plan=True)) == (2.35, 5.65, 6.45)
    for start, valued in (("2008-01-01", "2008-01-01"), ("2013-12-01", "2013-12-01"), ("2014-01-01", "2013-01-01")):
        for method in ("standard", "alternative"):
            assert warehouse.premium(start, small_plan=True, method=method) == warehouse.premium(valued, method=method)


def test_an_alternative_premium_follows_the_plans_funding_choices_with_no_corridor(warehouse):
    def alternative(start, **options):
        return warehouse.premium(start, method="alternative", **options)

    assert alternative("2026-07-01", small_plan=True, valuation_date="2026-06-30", law="ARP") == warehouse.funding(
        "2026-06-30", plan_year_start="07-01", unadjusted=True
    )
    assert alternative("2009-01-01", transitional=True) == warehouse.funding("2009-01-01", transitional=True)
    assert alternative("2026-01-01", full_curve=True) == warehouse.funding_curve("2026-01-01")


def test_the_treasury_rate_has_the_timing_of_a_lump_sum(warehouse, cli, bootstrapped):
    july, august = warehouse.arrow("treasury", first="2025-07", last="2025-08").to_pylist()
    arguments = ("--date", "2026-06-15", "--stability", "calendar-year", "--lookback", 5, "--format", "json")
    answer = json.loads(cli("treasury", *arguments, "--warehouse", bootstrapped).out)
    assert (answer["month"], answer["rate"], answer["notice_id"]) == ("2025-08-01", august["rate"], august["notice_id"])
    averaged = warehouse.treasury("2025-10-15", "plan-quarter", "2-3", plan_year_start="01-15")
    assert averaged.rate == pytest.approx((july["rate"] + august["rate"]) / 2)


def test_a_lump_sum_before_2008_points_to_the_treasury_rate(warehouse):
    with pytest.raises(NotHeldError, match="irs-rates treasury"):
        warehouse.lump_sum("2008-03-01", "plan-year", 1, plan_year_start="07-01")


def test_the_mortality_table_is_that_of_the_year_in_which_the_stability_period_begins(warehouse):
    answer = warehouse.lump_sum("2026-03-01", "plan-year", 2, plan_year_start="07-01")
    assert (answer.mortality_table_year, answer.notes[0][-13:]) == (2025, "that of 2025.")


@pytest.mark.parametrize("stability", ["calendar-month", "calendar-quarter", "calendar-year", "plan-quarter"])
def test_each_day_is_in_one_row_which_has_that_days_rates_though_the_blend_changes(warehouse, stability):
    first, timing = date(2010, 2, 3), {"stability": stability, "lookback": 2, "plan_year_start": "08-15"}
    rows = warehouse.lump_sum_periods(first, first + timedelta(1400), **timing)
    for day in (first + timedelta(days) for days in range(1401)):
        assert [rates(row) for row in rows if row.first_day <= day <= row.last_day] == [
            rates(warehouse.lump_sum(day, **timing))
        ]


@pytest.mark.parametrize("command", ["lump-sum", "treasury"])
def test_from_and_to_give_a_row_for_each_period(cli, bootstrapped, command):
    arguments = (command, "--stability", "calendar-quarter", "--lookback", 1, "--warehouse", bootstrapped)
    span = ("--from", "2025-03-31", "--to", "2025-07-01")
    rows = csv.DictReader(io.StringIO(cli(*arguments, *span, "--format", "csv").out))
    assert [(row["first_day"], row["last_day"], row["month"]) for row in rows] == [
        ("2025-01-01", "2025-03-31", "2024-12-01"),
        ("2025-04-01", "2025-06-30", "2025-03-01"),
        ("2025-07-01", "2025-09-30", "2025-06-01"),
    ]
    assert len(json.loads(cli(*arguments, *span, "--format", "json").out)) == 3
    assert cli(*arguments, "--from", "2025-03", "--to", "July 2025") == cli(*arguments, *span)
    assert "2025-04-01  2025-06-30" in cli(*arguments, *span).out
    assert [cli(*arguments, *wrong).status for wrong in ((), span[:2], (*span, "--date", "2025-01-01"))] == [2, 2, 2]
    assert cli(*arguments, "--from", "2025-01-01", "--to", "2099-01-01")[:2] == (1, "")


def test_an_answer_says_what_it_assumed(warehouse):
    assert warehouse.funding("2026-01-01").notes == warehouse.funding("2026-06-30", plan_year_start="07-01").notes == ()
    assert "taken to start on the valuation date" in notes(warehouse.funding("2026-01-02"))
    assert "taken to start on the valuation date" in notes(warehouse.funding_curve("2026-06-30"))
    assert "unless it elected out" in notes(warehouse.funding("2008-01-01"))
    assert warehouse.funding("2009-01-01").table == "average_segment_rates"
    assert "IIJA kept the corridor that ARP set" in notes(warehouse.funding("2024-01-01", law="iija"))
    assert "not IRS rates" in notes(warehouse.project(1)[0])
    assert len({warehouse.funding("2026-07-01"), warehouse.funding("2026-07-01", plan_year_start="07-01")}) == 1


@pytest.mark.parametrize("form", ["table", "json", "csv"])
@pytest.mark.parametrize("curve", [(), ("--full-curve",)])
def test_notes_are_shown_in_every_format(cli, bootstrapped, form, curve):
    result = cli("funding", "--valuation-date", "2026-06-30", *curve, "--format", form, "--warehouse", bootstrapped)
    assert "The plan year was taken to start" in result.out


def test_the_full_curve_takes_a_look_back_only_before_2010(warehouse):
    assert warehouse.funding_curve("2009-01-01", 2).month == date(2008, 10, 1)
    assert warehouse.funding_curve("2010-06-30", 1, plan_year_start="07-01").month == date(2010, 4, 1)
    with pytest.raises(UsageError, match="no look-back after plan year 2009"):
        warehouse.funding_curve("2010-01-01", 2)


@pytest.mark.parametrize(
    "day",
    [
        *("1/2/26", "2-Jan-26", "2026-01-02 00:00:00", "20260102", "1/2/2026 0:00", "Friday, January 2, 2026"),
        *(np.datetime64("2026-01-02"), np.datetime64("2026-01-02T23:59", "ns"), np.str_("2026-01-02")),
        *(pd.Timestamp("2026-01-02 23:00", tz="America/Chicago"), pd.Period("2026-01-02")),
        *(np.int64(20260102), 20260102.0, 46024),
    ],
    ids=repr,
)
def test_a_date_may_be_any_cell(warehouse, day):
    answer = warehouse.lump_sum(day, "plan-year", 1, plan_year_start=day)
    assert (answer.first_day, warehouse.arrow("spot", month=day)["month"][0].as_py()) == (
        date(2026, 1, 2),
        date(2026, 1, 1),
    )


@pytest.mark.parametrize("four", [np.int64(4), np.float32(4), 4.0, "4", np.array(4)], ids=repr)
def test_a_number_may_be_any_cell(warehouse, four):
    assert warehouse.funding("2026-01-01", four) == warehouse.funding("2026-01-01", 4)
    assert warehouse.lump_sum("2026-01-01", "plan-year", four) == warehouse.lump_sum("2026-01-01", "plan-year", [4])
    assert warehouse.explain("yield_curve", "2026-01", maturity=four)[0].row["maturity"] == 4
    assert warehouse.project(four, four) == warehouse.project(4, np.array([4, 4, 4]))


@pytest.mark.parametrize("empty", [None, np.nan, pd.NaT, pd.NA, np.datetime64("NaT", "D"), ""], ids=repr)
def test_an_empty_cell_leaves_an_option_out_but_is_no_date_or_look_back(warehouse, empty):
    options = dict.fromkeys(("plan_year_start", "law", "unadjusted", "transitional"), empty)
    assert warehouse.funding("2026-01-01", **options) == warehouse.funding("2026-01-01")
    assert warehouse.arrow("spot", month=empty, fractions=empty) == warehouse.arrow("spot")
    for arguments in ((empty, 0), ("2026-01-01", empty)):
        with pytest.raises(UsageError):
            warehouse.funding(*arguments)


@pytest.mark.parametrize(
    "ask",
    [
        lambda w: w.funding("2026-01-01", 1.5),
        lambda w: w.funding("01.02.2026"),
        lambda w: w.funding(np.datetime64("2026-01")),
        lambda w: w.funding(2026),
        lambda w: w.funding("2026-01-01", unadjusted="perhaps"),
        lambda w: w.premium("01-01"),
        lambda w: w.premium("2026-01-01", lookback=2),
        lambda w: w.premium("2026-01-01", method="other"),
        lambda w: w.premium("2026-01-01", method="alternative", small_plan=True, valuation_date="2026-01-01"),
        lambda w: w.premium("2026-01-01", method="alternative", law="MAP-21"),
        lambda w: w.treasury("2026-01-01", "plan-year", 6),
        lambda w: w.explain("yield_curve", "2026-01", maturity="long"),
        lambda w: w.treasury_periods("2026-01-02", "2026-01-01", "plan-year", 1),
    ],
)
def test_a_question_that_makes_no_sense_is_wrong_usage(warehouse, ask):
    with pytest.raises(UsageError):
        ask(warehouse)


def test_a_caller_cannot_spoil_a_remembered_answer(warehouse):
    warehouse.funding_curve("2026-01-01").curve.clear()
    assert len(warehouse.funding_curve("2026-01-01").curve) == 200
    assert pickle.loads(pickle.dumps(warehouse)).funding("2026-01-01") == warehouse.funding("2026-01-01")


def test_a_warehouse_shows_its_place_and_version_without_reading(bootstrapped):
    assert repr(Warehouse("nowhere")) == "Warehouse('nowhere', version=None)"
    warehouse = Warehouse(bootstrapped)
    warehouse.funding("2026-01-01")
    assert repr(warehouse) == f"Warehouse({str(bootstrapped)!r}, version=1)"
