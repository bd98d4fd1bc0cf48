"""Rows in no usual form are found by arithmetic, and every other rate is accounted for."""

import re
from dataclasses import replace

import pytest

from benchmarks.reworded_notices import alone, composed, every_phrasing
from benchmarks.rewordings import LOST, WHOLE, WRONG, outcome_of
from irs_rates.schemas.h15 import Observation
from irs_rates.schemas.months import month_name
from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.readings import Key
from irs_rates.schemas.reference import bundled_reference
from irs_rates.validation.validate import run_checks
from tests.support.documents import read, rows_of, text_of
from tests.support.future import Page, before, future, two_months
from tests.support.gate import remembering_gate

FIRST, SECOND = list(future().values())[:2]
TREASURY, WEIGHTED, SPOT = "treasury_30_year_rates", "weighted_average_rates", "spot_segment_rates"
AVERAGE, ADJUSTED, LUMP_SUM = "average_segment_rates", "adjusted_segment_rates", "minimum_present_value_rates"
PARTS, GAINS = every_phrasing()


class Run:
    """The second made-up notice, as `text` gives it, checked after the notices `held`."""

    def __init__(self, text, held=(FIRST,), reference=None):
        readings = [*held, *read(str(text))]
        rows, audit = run_checks(readings, (), reference or bundled_reference(), remembering_gate())
        self.rows = {key: row.values for key, row in rows.items() if row.status != "derived"}
        self.findings = [each for each in audit.found.findings if each.check != "missing_months"]
        self.errors, self.warnings = (
            {each.check for each in self.findings if each.severity == severity} for severity in ("error", "warning")
        )

    def lacks(self, reading=SECOND):
        """The tables with a row that is not published. No row may be published wrong."""
        assert all(self.rows.get(key, values) == values for key, values in rows_of(reading))
        return {key.table for key, _ in rows_of(reading) if key not in self.rows}

    def said(self, check):
        return " ".join(each.message for each in self.findings if each.check == check)


@pytest.fixture
def page():
    return Page(SECOND)


@pytest.mark.parametrize("seed", range(32))
def test_no_mixture_of_phrasings_is_wrong_or_lost_in_silence(seed):
    assert outcome_of(composed(PARTS, GAINS, seed)._replace(setting="narrow text")) not in (WRONG, LOST)


@pytest.mark.slow
def test_nearly_every_phrasing_comes_out_whole():
    phrasings = [*PARTS, *GAINS][::4]  # A sample varies more; the benchmark holds them all to 98%.
    outcomes = [outcome_of(alone(each, at)._replace(setting="text")) for at, each in enumerate(phrasings)]
    assert not {WRONG, LOST} & set(outcomes) and outcomes.count(WHOLE) >= 0.95 * len(phrasings)


def test_a_row_in_a_new_sentence_is_found_and_a_finding_says_where(page):
    run = Run(page.instead(SPOT, "Third, {s3}; first, {s1}; second, {s2}: so run the spot rates of {data}."))
    assert (run.lacks(), run.errors, run.warnings) == (set(), set(), set())
    assert page.fill("{s1}, {s2}, {s3} at line") in run.said("found_by_arithmetic")


def test_a_misprint_in_a_new_sentence_is_not_found(page):
    run = Run(page.instead(AVERAGE, "The unadjusted 24-month rates come to {a1}, {a2} and 9.99."))
    assert run.lacks() == {AVERAGE} and page.fill("recomputes to {a1}, {a2}, {a3}") in run.said("required_tables")


@pytest.mark.parametrize("headings", ["First Segment | Second Segment", "Second Segment | First Segment"])
def test_a_row_under_clear_headings_is_taken_as_printed_and_never_found_elsewhere(page, headings):
    rates = "{s2} | {s1}" if headings.startswith("First") else "{s1} | {s2}"
    table = f"Minimum present value rates:\nMonth | {headings} | Third Segment\n{{data}} | {rates} | {{s3}}\n"
    run = Run(page.instead(LUMP_SUM, table + "For lump sums, then, use {s1}, {s2} and {s3}."))
    assert (run.lacks(), run.errors) == ({LUMP_SUM}, {"minimum_present_value"})


def test_the_spot_rates_do_not_stand_for_the_lump_sum_rates_unless_the_notice_says_so(page):
    reworded = page.instead(SPOT, "The spot rates run {s1}, {s2}, {s3}.")
    assert Run(reworded.instead(LUMP_SUM, "")).lacks() == {LUMP_SUM}
    assert Run(reworded.instead(LUMP_SUM, "The minimum present value rates are the same.")).lacks() == set()


def test_a_plan_year_that_a_new_wording_leaves_out_is_an_error(page):
    run = Run(page.instead(ADJUSTED, "Adjusted for {y1}: {j11}, {j12}, {j13}; and for {y2}: {j21}, {j22}, {j23}."))
    assert (run.lacks(), run.errors) == ({ADJUSTED}, {"required_tables"})


def test_a_row_that_needs_a_month_not_held_names_it_and_lands_when_that_month_does(page):
    text = page.instead(AVERAGE, "Unadjusted, the 24-month rates are {a1}, {a2} and {a3}.")
    alone = Run(text, held=())
    assert alone.lacks() == {AVERAGE} and month_name(FIRST.data_month) in alone.said("required_tables")
    assert Run(text).lacks() == set()


def test_a_found_treasury_rate_carries_a_warning_unless_h15_confirms_it(page):
    text, bundled = page.instead(TREASURY, "Thirty-year Treasuries paid {t}% in {data}."), bundled_reference()
    assert (Run(text).lacks(), Run(text).warnings) == (set(), {"found_by_arithmetic"})
    supplied = frozenset([Observation(SECOND.data_month, page.rates["t"] + 1)])
    assert Run(text, reference=replace(bundled, h15=replace(bundled.h15, supplied=supplied))).warnings == set()


@pytest.mark.parametrize(
    "sentence",
    [
        "The 30-year Treasury rates are {near} and {t} percent.",
        "The 30-year Treasury rate for {data} is 9.10 percent, and {near} percent is near it.",
        "The 30-year Treasury rate for {data} is 9.10 percent.",
        "Last month the 30-year Treasury rate was {near} percent.",
        "The 30-year Treasury rate rose from {near} percent.",
        "The 30-year Treasury rate for {data} is not yet known, but that for {before} is now {near} percent.",
        "The 30-year Treasury rate was {near} for {before} and {last_t} for {data}.",
        "If you wrote down {last_t} as the 30-year Treasury rate, cross it out and write {near}.",
        "The 10-year Treasury rate for {data} is {near} percent.",
        "The yield on certain other obligations that plans commonly held during {data} is {near} percent.",
        "Suppose so. The rate of interest on 30-year Treasury securities for {data} is {near} percent.",
        "The 30-year Treasury rate for {data} is expected to be {near} percent.",
        "The rate of interest on 30-year Treasury securities for {before} has been revised to {near} percent.",
        "The rate of interest on 30-year Treasury securities for {data} is {t}4 percent.",
        "The rate of interest on 30-year Treasury securities for {data} is {t}. The 30-year Treasury rate is {near}.",
    ],
)
def test_a_treasury_rate_that_may_be_another_figure_is_not_taken(page, sentence):
    run = Run(page.instead(TREASURY, sentence))
    assert run.lacks() == {TREASURY} and run.errors


def test_a_true_third_decimal_is_withheld_and_the_run_says_so(page):
    run = Run(page.instead(TREASURY, "The rate of interest on 30-year Treasury securities for {data} is {t}4 percent."))
    assert "third decimal" in run.said("leftover_rates")
    point = SECOND.rows[0].figures[0].text
    run = Run(str(page).replace(f"0.5 | {point} ", f"0.5 | {point}5 "))
    assert "yield_curve" in run.lacks() and f"{point}5" in run.said("third_decimal")


def test_a_usual_treasury_rate_falls_with_a_reworded_average_that_it_does_not_give(page):
    misprinted = page.instead(TREASURY, "The rate of interest on 30-year Treasury securities for {data} is 8.88.")
    run = Run(misprinted.instead(WEIGHTED, "The weighted average is {w}, in a range of {low} to {high}."))
    assert run.lacks() == {TREASURY, WEIGHTED}


def test_a_label_is_outvoted_only_if_no_other_rate_could_be_the_months(page):
    mislabelled = "The rate of interest on 30-year Treasury securities for {before} is {t} percent."
    assert (Run(page.instead(TREASURY, mislabelled)).lacks()) == set()
    beside_another = Run(page.instead(TREASURY, f"{mislabelled} Now the 30-year Treasury rate is {{near}} percent."))
    assert "restated_figure" in beside_another.errors and "month_label" not in beside_another.warnings


@pytest.mark.parametrize(
    ("gain", "errors", "warnings"),
    [
        ("In {before} the spot rates were {last_s1}, {last_s2} and {last_s3}.", "", ""),
        ("The 30-year Treasury rate moved by {move_t} from last month's {last_t}.", "", ""),
        ("A 25-year average under 5.00 percent counts as 5.00, so no adjusted rate is under 4.75.", "", ""),
        ("The 30-year Treasury rate for {before} was {new_t} percent.", "restated_figure", ""),
        ("The 30-year Treasury rate for {before} was {last_s1} percent.", "restated_figure", ""),
        ("The 30-year Treasury rate for {before} has been revised to {t} percent.", "restated_figure", ""),
        ("Notice {last_notice} should have read {last_s2}, {last_s1} and {last_s3}.", "restated_figure", ""),
        ("The weighted average for {data} now stands at {w} percent.", "restated_figure", ""),
        ("The {before} yield curve was wrong at 30 years, where it is {t} percent.", "restated_figure", ""),
        ("A plan that elects uses segment rates of 6.01, 6.52 and 7.03 for {y2}.", "outside_the_law", ""),
        ("Some plans may use a permissible range of 3.33 to 6.66.", "outside_the_law", ""),
        ("The composite corporate bond rate for {data} is 5.85 percent.", "", "leftover_rates"),
        (
            "EXAMPLE\nThe rate of interest on 30-year Treasury securities for {data} is {near} percent.",
            "",
            "leftover_rates",
        ),
    ],
)
def test_each_rate_left_over_is_accounted_for_and_the_month_lands(page, gain, errors, warnings):
    run = Run(page.gaining(gain))
    assert (run.lacks(), run.lacks(FIRST), run.errors, run.warnings) == (
        set(),
        set(),
        {*errors.split()},
        {*warnings.split()},
    )
    assert not [key for key in run.rows if key.table == "composite_corporate_rates"]


def test_a_notice_may_serve_two_months():
    run = Run(two_months(FIRST, SECOND), held=())
    assert (run.lacks(FIRST), run.lacks(SECOND), run.errors, run.warnings) == (set(), set(), set(), set())


def test_a_curve_that_is_reprinted_with_a_change_takes_nothing_from_the_one_held():
    point = FIRST.rows[0].figures[-1]
    text = two_months(FIRST, SECOND).replace(f"100.0 | {point.text}", f"100.0 | {show_rate(point.value + 2)}", 1)
    run = Run(text)
    assert (run.lacks(FIRST), run.lacks(SECOND), run.errors) == (set(), set(), {"document_agreement"})


def test_a_late_month_lands_as_far_as_arithmetic_proves_it(page):
    late = """The 30-year Treasury rate for {before} is {last_t}.
    The spot rates for {before} are {last_s1}, {last_s2} and {last_s3}.
    The weighted average for {data} is {last_w}, and its permissible range is {last_low} to {last_high}."""
    run = Run(page.gaining(late), held=())
    assert (run.lacks(), run.errors) == (set(), {"late_month"})
    assert not run.lacks(FIRST) & {TREASURY, WEIGHTED} and Key(SPOT, FIRST.data_month) not in run.rows


def test_a_notice_that_only_corrects_is_read_and_not_skipped(page):
    text = "Notice 2027-1\n\nThis notice corrects Notice {last_notice}.\n\n"
    run = Run(page.fill(text + "The rate of interest on 30-year Treasury securities for {before} is {new_t} percent."))
    assert (run.lacks(FIRST), run.errors) == (set(), {"restated_figure"})


def test_a_reworded_notice_that_follows_the_new_corridor_that_it_states_raises_the_alarm(page):
    law = "Segment rates are now held within 90% and 110% of their 25-year averages for plan years {y1} through {y3}."
    rows = "The adjusted segment rates for {y2} plan years are 4.50, {a2} and {a3}."
    assert "law_changed" in Run(page.instead(ADJUSTED, f"{law} {rows}")).errors


def test_a_stale_curve_is_withheld_though_its_notice_is_reworded():
    stale = replace(
        SECOND,
        rows=tuple(replace(row, key=row.key._replace(month=SECOND.data_month)) for row in FIRST.rows[:3])
        + SECOND.rows[3:],
    )
    page = Page(SECOND, text_of(stale)).instead(AVERAGE, "Unadjusted, the 24-month rates are 4.01, 5.02 and 6.03.")
    run = Run(page)
    assert "stale_row" in run.errors and Key("yield_curve", SECOND.data_month) not in run.rows


def test_a_recap_of_a_plan_year_that_has_since_run_out_is_not_taken_for_a_misprint():
    *held, january, february = list(future().values())[:4]
    assert february.applicable_month.month == 2
    recap = re.search(r"Adjusted 24-Month.*\n\n(?:.+\n)+", text_of(january))[0]
    run = Run(Page(february).gaining(recap), held=(*held, january))
    assert (run.lacks(february), run.errors, run.warnings) == (set(), set(), set())


def test_an_adjusted_row_whose_average_is_not_known_must_still_lie_in_its_corridor(page):
    table = "Adjusted 24-month average segment rates:\nFor Plan Years Beginning In | Applicable Month | "
    table += "First Segment | Second Segment | Third Segment\n{y2} | {applicable} | {j21} | 7.77 | {j23}\n"
    run = Run(page.instead(AVERAGE, "").instead(ADJUSTED, table), held=())
    assert ADJUSTED in run.lacks() and "printed 7.77, but IIJA allows only" in run.said("floor")


def test_last_months_range_does_not_vouch_for_a_wrong_treasury_rate():
    """A rate 0.25 too low gives a range that starts where last month's did."""
    reading = future()["2029-66"]
    page = Page(reading)
    assert page.rates["low"] == page.rates["last_low"] + 1
    averages = "The weighted average and range were {last_w}, {last_low} and {last_high} for {data}, "
    page = page.instead(WEIGHTED, averages + "and are {w}, {low} and {high} for {applicable}.")
    sentence = "Thirty-year Treasuries paid %s percent in {data}."
    right, low = (page.instead(TREASURY, sentence % show_rate(page.rates["t"] - by)) for by in (0, 25))
    assert Run(right, before(reading)).lacks(reading) == set()
    assert Run(low, before(reading)).lacks(reading) == {TREASURY, WEIGHTED}
