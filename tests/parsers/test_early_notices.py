"""The notices before October 2007: two ranges around one average, histories, and other items mixed in."""

from datetime import date

import pytest

from irs_rates.parsers.document import UnreadableNoticeError
from irs_rates.schemas.readings import Key
from tests.support.documents import assert_reads_as, read, text_of
from tests.support.wording import history

DECEMBER_1995 = history()["96-2"]
ROW = "December | 1995 | 7.09 | 6.38 to 7.73 | 6.38 to 7.80"
HEADINGS = "Month | Year | Weighted Average | 90% to 109% Permissible Range | 90% to 110% Permissible Range"


def changed(old, new, reading=DECEMBER_1995):
    text = text_of(reading)
    assert old in text
    return text.replace(old, new)


def values_of(content):
    [reading] = read(content)
    return {row.key: row.values for row in reading.rows if not row.quoted}


@pytest.mark.parametrize("number", ["96-2", "1996-2", "96\N{EN DASH}02"])
def test_an_id_is_as_the_irs_cites_it(number):
    assert not assert_reads_as(changed("Notice 96-2", f"Notice {number}"), DECEMBER_1995).remarks


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (ROW, "December | 1995 | 7.09 | 6.38 to 7.80 | 6.38 to 7.73"),
        (HEADINGS, "90% to 110% Permissible\n90% to 109% Permissible\nWeighted\nRange\nRange\nMonth Year\nAverage"),
        ("90% to 109%", "90% to 105%"),
    ],
)
def test_the_arithmetic_tells_which_range_is_which_when_the_headings_do_not(old, new):
    [remark] = assert_reads_as(changed(old, new), DECEMBER_1995).remarks
    assert (remark.check, remark.severity) == ("range_headings", "warning")


def test_a_range_that_fits_no_percentage_is_reported_as_printed_under_its_heading():
    key = Key("permissible_ranges", date(1995, 12, 1), basis="treasury_30_year", high_percent=110)
    assert values_of(changed("7.80", "8.70"))[key] == (638, 870)


@pytest.mark.parametrize(
    "stray",
    [
        "The mid-term applicable federal rate for November 1995 is 6.11 percent.",
        "Under the transition rule for November 1995, the three factors are 5.10, 5.20, and 5.30.",
        "The corporate overpayment rate for November 1995 is 8.00 percent.",
        "A lender that originated such loans in the year before November 1995 must use 7.25 percent.",
        ".01 In general .02 No appeal (Also Part I, 1.42-15.)",
    ],
)
@pytest.mark.parametrize("has_its_own_rate", [True, False])
def test_the_rates_of_other_items_are_not_taken(stray, has_its_own_rate):
    sentence = "Yield of 30-year Treasury securities for November 1995 is 6.26 percent."
    expected = {row.key: row.values for row in DECEMBER_1995.rows if has_its_own_rate or len(row.values) > 1}
    assert values_of(changed(sentence, f"{sentence * has_its_own_rate}\n{stray}")) == expected


def test_a_table_that_a_bulletin_draws_after_the_next_item_is_still_the_notices():
    text = changed(f"{HEADINGS}\n{ROW}", "") + f"\nRev. Proc. 96-9\nAnother item begins here.\n{HEADINGS}\n{ROW}\n\f"
    assert_reads_as(text, DECEMBER_1995)


def test_a_range_added_to_past_months_is_read_with_them():
    rows = (
        "January | 2002 | 5.71 | 5.14 to 6.28 | 5.14 to 6.85",
        "February | 2002 | 5.70 | 5.13 to 6.27 | 5.13 to 6.84",
    )
    rows += ("March | 2002 | 5.69 | 5.12 to 6.26 | 5.12 to 6.83",)
    table = "\n".join((HEADINGS.replace("110%", "120%").replace("109%", "110%"), *rows))
    values = values_of(f"Notice 2002-26\nThe 30-year Treasury rate for February 2002 is 5.40 percent.\n{table}")
    widest = {key.month.month: rates for key, rates in values.items() if key.high_percent == 120}
    assert widest == {1: (514, 685), 2: (513, 684), 3: (512, 683)}


AVERAGE = "Month | Year | Corporate Bond Weighted Average | Permissible Range\nMarch | 2004 | 6.45 | 5.81 | 6.45"


def composites_by_year(february):
    later = "\n".join(f"{date(2003, month, 1):%B} | 5.{month + 10}" for month in range(3, 13))
    table = f"Composite Corporate Bond Rates\nMonth | 2003 | 2004\nJanuary | 6.07 | 5.68\n{february}\n{later}"
    return f"Notice 2004-34\n{table}\n\nThe average comes next:\n{AVERAGE}"


def test_a_history_may_have_a_column_for_each_year():
    values = values_of(composites_by_year("February | 5.90 | 5.63"))
    rates = {key.month: rate for key, [rate, *others] in values.items() if not others}
    assert (len(rates), rates[date(2003, 2, 1)], rates[date(2004, 2, 1)]) == (14, 590, 563)


def test_a_hole_in_such_a_history_shifts_no_rate_into_another_year():
    [reading] = read(composites_by_year("February | 5.90 | 5.63").replace("January | 6.07 |", "January |"))
    assert [row.key.table for row in reading.rows] == ["weighted_average_rates"]
    assert "5.90" in [rate.text for passage in reading.passages for rate in passage.rates]


def test_a_history_may_set_each_months_rate_beside_the_average_that_applies_in_it():
    headings = "Month | Year | Composite Corporate Bond Rate | Corporate Bond Weighted Average | Permissible Range"
    rows = "May | 2006 | 6.29 | | |\nJune | 2006 | 6.31 | 5.75 | 5.18 | 5.75\n"
    rows += "July | 2006 | 6.30 | 5.77 | 5.19 | 5.77\nAugust | 2006 | | 5.78 | 5.20 | 5.78"
    [reading] = read(f"Notice 2006-75\n{headings}\n{rows}")
    assert reading.data_month == date(2006, 7, 1)
    assert {(row.key.month.month, row.values) for row in reading.rows} == {
        (5, (629,)),
        (6, (631,)),
        (6, (575, 518, 575)),
        (7, (630,)),
        (7, (577, 519, 577)),
        (8, (578, 520, 578)),
    }


def test_ranges_under_no_heading_that_can_be_made_out_are_rejected_and_not_skipped():
    with pytest.raises(UnreadableNoticeError, match="permissible ranges"):
        read(f"Rev. Proc. 96-9\nAnother item.\n{HEADINGS}\n{ROW}")


def test_a_heading_with_a_colon_may_be_repeated_on_the_next_page():
    heading = "For Plan Years Beginning in: | Corporate Bond Weighted Average | Permissible Range"
    rows = [f"{month} | 2001 | 7.44 | 6.69 | 7.44" for month in ("January", "February", "March", "April")]
    text = "\n".join(("Notice 2004-34", heading, *rows[:2], f"\f{heading}", *rows[2:]))
    assert [key.month.month for key in values_of(text) if key.basis == "corporate"] == [1, 2, 3, 4]
