"""Present values: the regulations' examples, the conventions, and the command."""

import csv
import io
import json
import random
from pathlib import Path

import pandas as pd
import pytest

from irs_rates.cli import payment_list
from irs_rates.warehouse import CashFlowError, UsageError, Warehouse


@pytest.fixture(scope="module")
def warehouse(bootstrapped):
    return Warehouse(bootstrapped)


def flows(times, amounts=100, **columns):
    return pd.DataFrame({"time": times, "amount": amounts, **columns})


def given(frame, rates=(5, 6, 7), **options):
    return Warehouse("no-such-folder").present_value(frame, rates=rates, **options)


@pytest.mark.parametrize(
    ("payment", "times", "published"), [(116_852, range(7), 700_000), (40_554, range(1, 6), 173_500)]
)
def test_examples_1_and_3_of_the_regulation_on_shortfall_instalments(payment, times, published):
    """26 CFR 1.430(a)-1(g) gives each instalment to the dollar."""
    factor = given(flows(times, 1), "5.26,5.82").present_value
    assert round(published / factor) == payment
    assert given(flows(times, payment), "5.26,5.82").present_value == pytest.approx(published, abs=factor / 2)


def test_examples_7_and_10_of_the_regulation_on_funding_targets(warehouse, corpus):
    """26 CFR 1.430(d)-1(f)(9); the effective rate is from 1.430(h)(2)-1(g), Example 1."""
    if not (corpus / "cash_flows").is_dir():
        pytest.skip("the examples' payments are absent")
    seventh, tenth = (
        warehouse.present_value(corpus / "cash_flows" / f"example-{number}.csv", "2009-01-01", 4) for number in (7, 10)
    )
    assert (seventh.first_segment, seventh.second_segment, seventh.third_segment) == (5.07, 6.09, 6.56)
    assert round(seventh.present_value, 2) == 10_535.79
    assert [round(each, 2) for each in seventh.by_segment] == [5_029.99, 5_322.26, 183.54]
    assert (round(tenth.present_value, 2), round(tenth.effective_interest_rate, 3)) == (68_908.39, 6.528)


def test_a_payment_at_exactly_5_or_20_years_is_in_the_later_segment_unless_its_column_says_otherwise():
    times = [4.9999, sum([0.1] * 50), 5, 19.9999, 20]
    assert given(flows(times)).payments["rate"].to_pylist() == [5, 6, 6, 6, 7]
    answer = given(flows([5, 20, 20], segment=[1, 2, None]))
    assert answer.by_segment == pytest.approx((100 / 1.05**5, 100 / 1.06**20, 100 / 1.07**20))
    assert "overrides the segment that the time implies for 2 payments" in " ".join(answer.notes)


@pytest.mark.parametrize(
    ("start", "day", "years"),
    [
        ("2026-01-01", "2026-01-01", 0),
        ("2026-01-01", "2030-12-31", 4 + 364 / 365),
        ("2026-01-01", "2046-01-01", 20),
        ("2027-07-01", "2028-01-01", 184 / 366),
        ("2024-02-29", "2029-02-28", 5),
    ],
)
def test_dates_are_counted_by_anniversaries(start, day, years):
    answer = given(pd.DataFrame({"date": [day], "amount": [1]}), valuation_date=start)
    assert answer.payments["time"].to_pylist() == [pytest.approx(years, abs=1e-12)]


def test_the_effective_rate_gives_the_total_and_the_duration_gives_its_change():
    chance = random.Random(13)
    for lowest_amount in [0] * 20 + [-40] * 20:
        frame = flows(
            *zip(*((chance.uniform(0, 60), chance.uniform(lowest_amount, 100)) for _ in range(30)), strict=True)
        )
        rates = [chance.uniform(1, 9) for _ in range(3)]
        answer = given(frame, rates)
        at_one_rate = (frame["amount"] / (1 + answer.effective_interest_rate / 100) ** frame["time"]).sum()
        assert at_one_rate == pytest.approx(answer.present_value, rel=1e-10)
        down, up = (given(frame, rates, shift=shift).present_value for shift in (-0.1, 0.1))
        assert (down - up) / 0.00002 / answer.present_value == pytest.approx(answer.modified_duration, rel=1e-5)
    assert (given(flows([12])).duration, given(flows([0, 12])).effective_interest_rate) == (pytest.approx(12), 6)


def test_payments_that_no_rate_changes_have_no_effective_rate():
    assert (given(flows([0])).present_value, given(flows([0])).effective_interest_rate) == (100, None)
    assert (given(flows([3], 0)).duration, given(flows([3], 0)).effective_interest_rate) == (None, None)


def test_the_curve_is_annual_by_default_straight_between_points_and_level_beyond(warehouse):
    curve = warehouse.funding_curve("2026-01-01").curve
    frame = flows([0.25, 1.25, 30, 120])
    yields = pd.Series([curve[0.5], (curve[1] + curve[1.5]) / 2, curve[30], curve[100]]) / 100
    annual, semiannual = (
        warehouse.present_value(frame, "2026-01-01", full_curve=True, semiannual=each) for each in (False, True)
    )
    assert annual.present_value == pytest.approx((100 / (1 + yields) ** frame["time"]).sum())
    assert semiannual.present_value == pytest.approx((100 / (1 + yields / 2) ** (2 * frame["time"])).sum())
    assert (annual.compounding, semiannual.compounding, annual.first_segment) == ("annual", "semiannual", None)
    shifted = warehouse.present_value(frame, "2026-01-01", full_curve=True, shift=[0, 0, 50])
    assert shifted.payments["rate"].to_pylist() == pytest.approx(list(yields * 100 + [0, 0, 0.5, 0.5]))


def test_the_rates_are_those_of_the_look_up_and_then_shifted(warehouse):
    def rates(*arguments, **options):
        return warehouse.present_value(flows([1, 10, 30]), *arguments, **options).payments["rate"].to_pylist()

    assert rates("2026-01-01", 4, shift=-25) == [4.56, 5.00, 5.44]
    assert rates("2026-06-15", 5, stability="calendar-year") == [4.20, 5.29, 6.08]
    assert rates(rates=warehouse.premium("2012-01-01")) == [2.07, 4.45, 5.24]
    assert rates(rates=warehouse.treasury("2026-06-15", "plan-year", 2)) == [4.70] * 3
    assert rates(rates="0.1%") == [0.1] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give --valuation-date"),
        ({"rates": "5,6,7", "lookback": 0}, "none of the options"),
        ({"rates": "5,26,5,82"}, "4 were given"),
        ({"rates": "5,nan,7"}, "in percent"),
        ({"rates": [0.0526, 0.0582, 0.0638]}, "write 6.38"),
        ({"rates": 526}, "not 526%"),
        ({"rates": 5, "shift": "1,2"}, "one for each of the three"),
        ({"rates": 5, "semiannual": True}, "only the full curve"),
        ({"valuation_date": "2026-01-01", "stability": "plan-year"}, "need --lookback"),
        ({"valuation_date": "2026-01-01", "stability": "plan-year", "lookback": 1, "law": "ARP"}, "take no law"),
        ({"valuation_date": "2026-01-01", "full_curve": True, "unadjusted": True}, "takes no law"),
    ],
)
def test_options_that_make_no_sense_are_wrong_usage(warehouse, options, message):
    with pytest.raises(UsageError, match=message):
        warehouse.present_value(flows([1]), **options)


def test_a_missing_third_rate_or_valuation_date_is_never_made_up():
    with pytest.raises(CashFlowError, match="row 1: the payment is in the third segment"):
        given(flows([1, 20]), [5, 6])
    with pytest.raises(UsageError, match="needs --valuation-date"):
        given(pd.DataFrame({"date": ["2027-01-01"], "amount": [1]}))


def test_the_command_gives_the_same_answer_in_each_format_and_needs_no_warehouse(cli, monkeypatch):
    monkeypatch.setattr(payment_list, "_ROWS_IN_A_BATCH", 1)
    Path("flows.csv").write_text("date,amount\n2027-01-01,1050\n2031-01-01,0\n2046-01-01,0\nTotal,1050\n")

    def run(*options):
        return cli("present-value", "flows.csv", "--rates", "5,6,7", "--date", "1/1/26", *options).out

    note = "Left out, as a total: row 5."
    document = json.loads(run("--format", "json", "--payments"))
    [row] = csv.DictReader(io.StringIO(run("--format", "csv")))
    listed = list(csv.DictReader(io.StringIO(run("--format", "csv", "--payments"))))
    assert document["present_value"] == float(row["first_segment_value"]) == pytest.approx(1000)
    assert (document["effective_interest_rate"], document["third_segment"]) == (5, 7)
    factors = pytest.approx([1.05**-1, 1.06**-5, 1.07**-20])
    assert [each["discount_factor"] for each in document["payments"]] == factors
    assert [float(each["discount_factor"]) for each in listed] == factors
    assert note in document["notes"] and note in row["notes"] and note in listed[0]["notes"] and note in run()
    assert run().startswith("Present value     1,000.00\n")
    assert run("--payments").split()[-8:] == f"4 2046-01-01 20.000000 0.00 3 7.0000 {1.07**-20:.10f} 0.00".split()
    assert [path.name for path in Path().iterdir()] == ["flows.csv"]


def test_the_command_says_where_the_rates_came_from(cli, bootstrapped):
    Path("flows.csv").write_text("t,amount\n1,100\n")
    arguments = ("present-value", "flows.csv", "--valuation-date", "2026-01-01", "--warehouse", bootstrapped)
    document = json.loads(cli(*arguments, "--lookback", 4, "--format", "json").out)
    assert (document["month"], document["notice_id"], document["source"]["law"]) == ("2025-09-01", "2025-47", "IIJA")
    assert "December 2025" in cli(*arguments, "--full-curve").out
    assert cli("present-value", "absent.csv", "--rates", 5) == (
        1,
        "",
        "Error: cannot read absent.csv: No such file or directory\n",
    )
