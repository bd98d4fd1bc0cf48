"""The Federal Reserve's series witnesses a Treasury rate, and bounds stand in for monthly rates that are not held."""

from dataclasses import replace
from datetime import date

import pytest

from irs_rates.schemas.h15 import H15, Observation
from irs_rates.schemas.readings import Key
from irs_rates.warehouse import Warehouse
from tests.support.wording import history, plus, reference_without, with_values

from .test_checks import APRIL, MAY_2026, TREASURY, WEIGHTED, named

AVERAGE_OF_MAY = Key(WEIGHTED, date(2026, 5, 1), basis="treasury_30_year")


def witnessing(rate):
    return replace(reference_without(MAY_2026), h15=H15({}, frozenset([Observation(APRIL, rate)])))


def lacking(*months):
    """A reference with no rate for these months, from any source."""
    reference = replace(reference_without(MAY_2026), h15=H15())
    return replace(reference, values={k: v for k, v in reference.values.items() if k.month not in months})


@pytest.mark.parametrize(("off_by", "severity"), [(2, None), (-3, "warning"), (5, "warning"), (6, "error")])
def test_a_rate_passes_within_2_basis_points_warns_up_to_5_and_is_withheld_beyond(check, off_by, severity):
    rows, findings = check(MAY_2026, reference=witnessing(491 + off_by))
    assert [each["severity"] for each in findings if each["check"] == "h15"] == [severity] * bool(severity)
    assert (Key(TREASURY, APRIL) in rows) == (severity != "error")
    assert AVERAGE_OF_MAY in rows


def test_a_month_that_the_series_lacks_is_not_run_and_still_lands(check):
    rows, findings = check(MAY_2026, reference=lacking())
    assert "h15" in named(findings, "not_run") and Key(TREASURY, APRIL) in rows


def test_an_average_with_an_unknown_month_is_still_recomputed_but_loose_bounds_confirm_nothing(check):
    rows, findings = check(MAY_2026, reference=lacking(date(2025, 12, 1)))
    assert "weighted_average" not in named(findings, "not_run") and not rows[AVERAGE_OF_MAY].confirmed
    shifted = with_values(
        MAY_2026, WEIGHTED, lambda values: [value + 20 - 2 * (at == 1) + (at == 2) for at, value in enumerate(values)]
    )
    rows, findings = check(shifted, reference=lacking(date(2025, 12, 1)))
    assert "weighted_average" in named(findings, "error") and AVERAGE_OF_MAY not in rows


def test_three_unknown_months_are_too_many(check):
    _, findings = check(MAY_2026, reference=lacking(*(date(2025, month, 1) for month in (10, 11, 12))))
    assert "weighted_average" in named(findings, "not_run")


def test_in_the_bundled_history_only_corporate_averages_before_2004_are_not_recomputed(bootstrapped):
    findings = Warehouse(bootstrapped).arrow("findings").to_pylist()
    not_run = [each for each in findings if (each["check"], each["severity"]) == ("weighted_average", "not_run")]
    assert not_run and all(each["basis"] == "corporate" and each["month"].year < 2004 for each in not_run)


def test_the_working_says_which_months_were_bounded(bootstrapped, cli):
    shown = cli("explain", WEIGHTED, "--month", "2014-06", "--warehouse", bootstrapped).out
    assert "no rate is held for 2013-09 to 2013-10" in shown and "H.15" in shown


def test_a_misprint_in_a_wider_range_withholds_that_range_alone(check):
    reading = history()["96-2"]
    rows, findings = check(with_values(reading, "permissible_ranges", plus(1, 10)))
    assert named(findings, "error") and [key.high_percent for key in rows if key.high_percent] == [109]


def test_a_withheld_average_takes_both_its_ranges_with_it(check):
    rows, findings = check(with_values(history()["96-2"], WEIGHTED, plus(0, 30)))
    assert "range_has_average" in named(findings, "error") and not [key for key in rows if key.basis]
