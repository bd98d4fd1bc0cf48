"""Rows that the parser did not find: `missing` errata, and spot rates that two other tables imply."""

import re
import textwrap
from datetime import date
from pathlib import Path

import pytest

from irs_rates.schemas.readings import Key
from irs_rates.validation.errata import parse_errata
from irs_rates.validation.validate import run_checks
from irs_rates.warehouse import UsageError, Warehouse
from tests.support.documents import read, saved, text_of
from tests.support.wording import history, plus, reference_without, with_values

MAY, APRIL = history()["2026-31"], date(2026, 4, 1)
CURVE, SPOT, LUMP_SUM, TREASURY = (
    "yield_curve",
    "spot_segment_rates",
    "minimum_present_value_rates",
    "treasury_30_year_rates",
)


def without(reading, table):
    return with_values(reading, table, lambda values: None)


def entry(table, rest, month="2026-04"):
    return (
        f'[[erratum]]\nnotice = "2026-31"\ntable = "{table}"\nmonth = "{month}"\nmissing = true\n{rest}\nevidence = "x"'
    )


@pytest.fixture
def check(gate):
    def run(*readings, errata=""):
        rows, audit = run_checks(readings, parse_errata(errata, "mine"), reference_without(MAY), gate)
        return rows, {
            (each.check, each.severity) for each in audit.found.findings if each.severity in ("error", "warning")
        }

    return run


def test_the_runs_own_template_supplies_a_lost_rate_until_a_document_gives_it(cli):
    run = cli("ingest", saved(without(MAY, TREASURY)))
    template = textwrap.dedent("\n".join(line for line in run.out.splitlines() if line.startswith("    ")))
    assert run.status == 1 and "missing = true" in template
    Path("errata.toml").write_text(re.sub(r"\[\.\.\.\]", "[4.91]", template), encoding="utf-8")
    assert cli("rebuild", "--errata", "errata.toml").status == 0
    assert Warehouse().pandas(TREASURY)[["rate", "status"]].to_numpy().tolist() == [[4.91, "corrected"]]
    assert cli("status", "--check", "--as-of", "2026-05-20").status == 0
    assert "An erratum supplies 4.91" in cli("explain", TREASURY, "--month", "2026-04").out
    assert cli("ingest", saved(MAY, "whole.txt")).status == 0
    assert Warehouse().pandas(TREASURY).status.tolist() == ["printed"]
    assert not Warehouse().status("2026-05-20").needs_attention


def test_a_supplied_row_is_checked_like_any_other(check):
    rows, found = check(without(MAY, LUMP_SUM), errata=entry(LUMP_SUM, "right = [4.72, 5.34, 6.22]"))
    assert Key(LUMP_SUM, APRIL) not in rows and found == {("minimum_present_value", "error")}


def test_a_supplied_row_for_another_month_displaces_nothing(check):
    rows, found = check(history()["2026-26"], without(MAY, TREASURY), errata=entry(TREASURY, "right = 4.91", "2026-03"))
    assert rows[Key(TREASURY, date(2026, 3, 1))].values == (485,) and ("unused_erratum", "warning") in found


def test_a_point_or_a_whole_curve_can_be_supplied(check):
    [curve] = (row.values for row in MAY.rows if row.key.table == CURVE)
    holed = with_values(MAY, CURVE, lambda values: [*values[:9], None, *values[10:]])
    rows, found = check(holed, errata=entry(CURVE, f"maturity = 5\nright = {curve[9] / 100}"))
    assert (rows[Key(CURVE, APRIL)].values, rows[Key(CURVE, APRIL)].corrected_positions, found) == (curve, {9}, set())
    rows, found = check(holed, errata=entry(CURVE, f"right = {[rate / 100 for rate in curve]}"))
    assert (rows[Key(CURVE, APRIL)].values, found) == (curve, set())


@pytest.mark.parametrize(
    ("table", "rest", "problem"),
    [
        (SPOT, "right = [4.27]", "needs 3 rate"),
        (TREASURY, "right = 4.91\nprinted = 4.19", "'printed' does not go with"),
        ("adjusted_segment_rates", "right = [4.75, 5.25, 5.87]", "needs 'plan_year'"),
        (TREASURY, "right = 4.91\nplan_year = 2026", "has no 'plan_year'"),
        (TREASURY, "right = [...]", "fill in each"),
    ],
)
def test_a_bad_missing_erratum_names_its_fault(table, rest, problem):
    with pytest.raises(UsageError, match=f"mine: .*{problem}"):
        parse_errata(entry(table, rest), "mine")


def test_lost_spot_rates_are_derived_only_if_the_curve_and_the_lump_sum_row_agree(check):
    [spot] = (row.values for row in MAY.rows if row.key.table == SPOT)
    rows, found = check(without(MAY, SPOT))
    assert (rows[Key(SPOT, APRIL)].values, rows[Key(SPOT, APRIL)].status) == (spot, "derived")
    assert found == {("derived_spot_rates", "warning")} and rows[Key(CURVE, APRIL)].confirmed
    rows, found = check(with_values(without(MAY, SPOT), LUMP_SUM, plus(1, 1)))
    assert Key(SPOT, APRIL) not in rows and ("required_tables", "error") in found


def test_curves_are_compared_by_maturity_so_a_copy_that_lacks_a_point_does_not_differ(check):
    [holed] = read(text_of(MAY).replace("A program", "Another program"))
    rows, found = check(MAY, with_values(holed, CURVE, lambda values: [None, *values[1:]]))
    assert Key(CURVE, APRIL) in rows and found == {("curve_maturities", "error")}
