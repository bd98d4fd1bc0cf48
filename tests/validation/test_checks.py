"""Each check fails a falsified notice, withholding the bad figure and publishing the good ones."""

from dataclasses import replace
from datetime import date

import pyarrow as pa
import pytest

from irs_rates.schemas.errors import IrsRatesError
from irs_rates.schemas.notice_ids import year_and_serial
from irs_rates.schemas.readings import Key, Remark
from irs_rates.schemas.reference import Reference, bundled_reference
from irs_rates.validation.errata import bundled_errata
from irs_rates.validation.validate import run_checks
from irs_rates.warehouse import Warehouse
from tests.support.documents import text_of
from tests.support.wording import history, plus, reference_without, with_values

CURVE, SPOT, LUMP_SUM = "yield_curve", "spot_segment_rates", "minimum_present_value_rates"
AVERAGE, ADJUSTED, WEIGHTED = "average_segment_rates", "adjusted_segment_rates", "weighted_average_rates"
TREASURY, COMPOSITE = "treasury_30_year_rates", "composite_corporate_rates"
TRANSITIONAL, LONG_RUN = "transitional_segment_rates", "twenty_five_year_averages"
RANGES = "permissible_ranges"
MAY_2026, APRIL = history()["2026-31"], date(2026, 4, 1)


def named(findings, severity):
    return {each["check"] for each in findings if each["severity"] == severity}


def printed(rows):
    """Leaves out the rows that validation adds: the derived ones, and the copy of each average's range."""
    return {key: row.values for key, row in rows.items() if row.status != "derived" and key.table != RANGES}


def own_rows(reading):
    return {row.key: row.values for row in reading.rows if not row.quoted}


def values_of(notice, table):
    return next(list(row.values) for row in history()[notice].rows if row.key.table == table)


FALSIFICATIONS = [
    ("schema", "2026-31", TREASURY, plus(0, 2200), {}),
    ("curve_maturities", "2026-31", CURVE, lambda values: [None, *values[1:]], {}),
    ("curve_smoothness", "2026-31", CURVE, plus(180, 5), {}),
    ("curve_smoothness", "2026-31", CURVE, plus(199, 30), {}),
    ("spot_from_curve", "2026-31", SPOT, plus(1, 2), {}),
    ("spot_from_curve", "2026-31", CURVE, lambda values: [value + 50 for value in values], {}),
    ("average_24_months", "2026-31", AVERAGE, plus(2, 2), {}),
    ("average_25_years", "2025-47", LONG_RUN, plus(1, 30), {}),
    ("corridor", "2026-31", ADJUSTED, plus(1, 2), {"plan_year": 2026}),
    ("corridor", "2026-31", ADJUSTED, lambda values: [338, *values[1:]], {"plan_year": 2026}),  # no 5% floor
    ("corridor", "2022-40", ADJUSTED, plus(0, 30), {"law": "BBA"}),
    ("corridor", "2015-5", ADJUSTED, plus(0, 30), {"law": "MAP-21"}),
    ("corridor", "2015-5", ADJUSTED, plus(0, 30), {"law": "HATFA", "plan_year": 2014}),
    ("transitional_blend", "2008-105", TRANSITIONAL, plus(0, 2), {"plan_year": 2009}),
    ("minimum_present_value", "2026-31", LUMP_SUM, plus(0, 2), {}),
    ("permissible_range", "2015-5", WEIGHTED, plus(2, 3), {}),
    ("weighted_average", "2026-31", WEIGHTED, lambda values: [480, 432, 504], {}),
    ("weighted_average", "2026-31", TREASURY, plus(0, 100), {}),
    ("weighted_average", "2012-64", COMPOSITE, plus(0, 200), {}),
    ("self_agreement", "2008-105", TREASURY, plus(0, 10), {}),
    ("required_tables", "2026-31", WEIGHTED, lambda values: None, {}),
    ("required_tables", "2025-47", LONG_RUN, lambda values: None, {}),
]


@pytest.mark.parametrize(
    ("name", "notice", "table", "change", "labels"),
    FALSIFICATIONS,
    ids=[f"{each[0]}-{each[2]}" for each in FALSIFICATIONS],
)
def test_a_falsified_row_is_withheld_and_the_rest_is_published(check, name, notice, table, change, labels):
    genuine = history()[notice]
    falsified = with_values(genuine, table, change, **labels)
    rows, findings = check(falsified, reference=reference_without(genuine))
    assert named(findings, "error") == {name}
    assert printed(rows) == dict(own_rows(genuine).items() & own_rows(falsified).items()) != own_rows(genuine)
    assert not {key for key in rows if key.table == table} & (own_rows(genuine).keys() - printed(rows).keys())


@pytest.mark.parametrize("notice", ["2007-81", "2012-64", "2025-47", "2026-31"])
def test_one_genuine_notice_is_published_whole_and_says_that_the_reference_was_used(check, notice):
    rows, findings = check(notice := history()[notice])
    assert printed(rows) == own_rows(notice) and not named(findings, "error") | named(findings, "warning")
    assert all(row.confirmed for key, row in rows.items() if key.table in (CURVE, SPOT, AVERAGE, ADJUSTED, LUMP_SUM))
    assert not any(row.confirmed for key, row in rows.items() if key.table in (TREASURY, COMPOSITE))
    assert notice.notice_id == "2007-81" or any("23 from the bundled reference" in each["message"] for each in findings)


def test_a_lump_sum_blend_is_checked_against_the_treasury_rate(check):
    falsified = with_values(history()["2008-105"], LUMP_SUM, plus(0, 2), plan_year=2009)
    rows, findings = check(falsified, reference=bundled_reference())
    assert named(findings, "error") == {"minimum_present_value"}
    assert own_rows(falsified).keys() - rows.keys() == {Key(LUMP_SUM, date(2008, 10, 1), 2009)}


def test_off_by_one_basis_point_is_published_as_printed_with_a_warning(check):
    falsified = with_values(MAY_2026, LUMP_SUM, plus(0, 1))
    rows, findings = check(falsified)
    assert printed(rows) == own_rows(falsified) and not rows[Key(LUMP_SUM, APRIL)].confirmed
    assert (named(findings, "error"), named(findings, "warning")) == (set(), {"minimum_present_value"})


def test_a_check_without_inputs_is_not_run_and_confirms_nothing(check):
    rows, findings = check(MAY_2026, reference=Reference())
    assert named(findings, "not_run") == {"average_24_months", "corridor", "h15", "weighted_average"}
    assert not any(row.confirmed for key, row in rows.items() if key.table in (AVERAGE, ADJUSTED, WEIGHTED))


@pytest.mark.parametrize(("table", "change"), [(SPOT, plus(0, 300)), (TREASURY, plus(0, 300))])
def test_one_bad_input_does_not_condemn_the_months_after_it(check, table, change):
    first, *later = (history()[notice] for notice in ("2026-14", "2026-19", "2026-26", "2026-31"))
    rows, findings = check(with_values(first, table, change), *later)
    assert {(each["notice_id"], each["table"]) for each in findings if each["severity"] == "error"} == {
        ("2026-14", table)
    }
    assert all(own_rows(each).items() <= printed(rows).items() for each in later)


def test_a_bad_rate_that_first_shows_years_later_is_blamed_and_not_the_average_that_shows_it(check):
    falsified = with_values(history()["2016-38"], TREASURY, plus(0, 200))
    rows, findings = check(falsified, history()["2017-63"], history()["2017-69"])
    assert {(each["notice_id"], each["table"]) for each in findings if each["severity"] == "error"} == {
        ("2016-38", TREASURY)
    }
    assert own_rows(history()["2017-69"]).items() <= printed(rows).items()


def test_a_spot_misprint_copied_into_the_lump_sum_row_is_withheld_in_both(check):
    falsified = with_values(with_values(MAY_2026, SPOT, plus(0, 50)), LUMP_SUM, plus(0, 50))
    rows, _ = check(falsified)
    assert own_rows(falsified).keys() - rows.keys() == {Key(SPOT, APRIL), Key(LUMP_SUM, APRIL)}


def test_when_nothing_tells_the_curve_from_the_spot_rates_both_are_withheld(check):
    falsified = with_values(MAY_2026, CURVE, lambda values: [value + 3 for value in values])
    rows, _ = check(falsified, reference=Reference())
    assert {key.table for key in own_rows(falsified).keys() - rows.keys()} == {CURVE, SPOT, LUMP_SUM}


def test_last_months_notice_under_this_months_name_is_withheld_whole(check):
    text = text_of(MAY_2026).replace("May 2026", "June 2026").replace("April 2026", "May 2026")
    assert check(text, reference=bundled_reference())[0] == {}


def test_last_months_rate_with_last_months_label_is_not_relabelled(check):
    stale = with_values(history()["2016-61"], TREASURY, lambda _: values_of("2016-54", TREASURY))
    rows, findings = check(text_of(stale).replace("securities for September", "securities for August"))
    assert named(findings, "error") == {"stale_row"} and Key(TREASURY, date(2016, 9, 1)) not in rows


def test_an_adjusted_rate_under_the_floor_is_withheld_even_with_no_25_year_average_to_check_it(check):
    reading = with_values(history()["2026-57"], LONG_RUN, lambda _: None)
    wrong = with_values(reading, ADJUSTED, lambda _: [313, 491, 561], plan_year=2027)
    rows, findings = check(wrong, reference=reference_without(history()["2026-57"]))
    assert "floor" in named(findings, "error") and not [key for key in rows if key.plan_year == 2027]


def test_the_reference_catches_what_no_arithmetic_can(check):
    rows, findings = check(with_values(MAY_2026, TREASURY, plus(0, 3)), reference=bundled_reference())
    assert named(findings, "error") == {"reference_series"} and Key(TREASURY, APRIL) not in rows


def test_a_curve_that_differs_slightly_from_the_bundled_copy_is_published_with_a_warning(check):
    rows, findings = check(with_values(MAY_2026, CURVE, plus(199, 1)), reference=bundled_reference())
    assert named(findings, "warning") == {"bundled_copy"} and Key(CURVE, APRIL) in rows


def test_two_rows_for_one_key_keep_the_one_that_recomputes(check):
    rows, findings = check(text_of(MAY_2026).replace("2025 | May", "2026 | May"))
    assert rows[Key(ADJUSTED, date(2026, 5, 1), 2026, "IIJA")].values == (475, 525, 587)
    assert "unique_keys" in named(findings, "error") and "expected_rows" in named(findings, "warning")


def test_a_row_with_no_plan_year_is_withheld(gate):
    reading = history()["2025-47"]
    rows = tuple(replace(row, key=row.key._replace(plan_year=None)) for row in reading.rows)
    published, audit = run_checks([replace(reading, rows=rows)], (), bundled_reference(), gate)
    assert {each.subject.key.table for each in audit.found.errors() if each.check == "schema"} == {ADJUSTED, LONG_RUN}
    assert not [key for key in published if key.table == LONG_RUN]


def test_a_plan_year_that_cannot_use_the_month_is_withheld(check):
    rows, findings = check(text_of(MAY_2026).replace("2025 | May", "2052 | May"))
    assert named(findings, "error") == {"schema"} and not any(key.plan_year == 2052 for key in rows)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_documents_that_disagree_the_one_that_passes_wins(check, order):
    rows, findings = check(*[with_values(MAY_2026, AVERAGE, plus(0, 50)), MAY_2026][::order])
    assert printed(rows) == own_rows(MAY_2026) and "document_agreement" in named(findings, "warning")


def test_two_documents_that_nothing_can_choose_between_publish_neither(check):
    genuine = history()["2016-61"]
    rows, findings = check(genuine, with_values(genuine, TREASURY, plus(0, 1)))
    assert named(findings, "error") == {"document_agreement"} and Key(TREASURY, date(2016, 9, 1)) not in rows


def test_a_disagreement_of_the_engines_withholds_that_table(gate):
    doubted = replace(MAY_2026, remarks=(Remark("engine_agreement", "error", "They differ.", TREASURY),))
    rows, _ = run_checks([doubted], (), bundled_reference(), gate)
    assert own_rows(MAY_2026).keys() - rows.keys() == {Key(TREASURY, APRIL)}


def test_a_month_missing_from_a_series_is_reported(check):
    _, findings = check(history()["2026-19"], MAY_2026)
    gaps = {each["table"]: each["month"] for each in findings if each["check"] == "missing_months"}
    assert (gaps[CURVE], gaps[AVERAGE]) == (date(2026, 3, 1), APRIL)


def test_with_the_errata_off_the_checks_alone_catch_the_known_misprints(gate):
    readings = [
        each for each in history().values() if year_and_serial(each.notice_id)[0] > 2003
    ]  # Older copies are torn.
    wrong = [history()[notice] for notice in ("2011-84", "2013-52", "2014-48", "2014-62", "2021-62")]
    _, audit = run_checks(readings, (), reference_without(*wrong), gate)
    assert {(each.subject.notice_id, each.subject.key.table) for each in audit.found.errors()} == {
        ("2011-84", CURVE),
        ("2013-52", CURVE),
        ("2014-62", CURVE),
        ("2014-48", ADJUSTED),
        ("2021-62", WEIGHTED),
    }


def test_an_erratum_applies_only_where_the_misprint_is_printed(check):
    misprinted, key = history()["2014-62"], Key(CURVE, date(2014, 9, 1))
    corrected = check(misprinted, errata=bundled_errata())[0][key]
    sound = check(with_values(misprinted, CURVE, plus(73, 100)), errata=bundled_errata())[0][key]
    assert (corrected.values[73], corrected.status, sound.status) == (505, "corrected", "printed")
    assert corrected.values == sound.values


def test_the_last_gate_stops_a_table_with_a_repeated_key(gate, bootstrapped):
    warehouse = Warehouse(bootstrapped)
    tables = {name: warehouse.arrow(name).slice(0, 1) for name in warehouse.versions()[0].rows}
    tables[LUMP_SUM] = pa.concat_tables([warehouse.arrow(LUMP_SUM, month="2026-04")] * 2)
    with pytest.raises(IrsRatesError, match=LUMP_SUM):
        gate.require_sound_tables(tables)
