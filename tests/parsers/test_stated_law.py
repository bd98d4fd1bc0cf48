"""What a notice's prose says the corridor is, and which law a table says that it follows."""

from decimal import Decimal

import pytest

from irs_rates.parsers.figures.laws import acts_named, law_headings
from irs_rates.parsers.figures.prose import squeeze
from irs_rates.parsers.figures.stated_law import stated_law
from irs_rates.parsers.formats.text import read_text

OPENING = "Each segment rate is kept near its 25-year average.\n"


def stated(text):
    return [each[:5] for each in stated_law(read_text(OPENING + text)) if not each.is_former]


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("Those percentages are 96% and 104% for plan years beginning in 2028.", (2028, 2028)),
        ("For plan years beginning in 2028 through 2032, the corridor is 96 to 104 percent.", (2028, 2032)),
        ("The 96-104% corridor governs the 2028-2030 plan years.", (2028, 2030)),
        ("A rate may not exceed 104 percent, nor fall below 96 percent, for plan years after 2027.", (2028, None)),
        ("For plan years beginning after December 31, 2027, rates stay within 4 percent of it.", (2028, None)),
        ("For plan years beginning on or after January 1, 2028, the limits are 96% and 104%.", (2028, None)),
        ("For plan years beginning before 2030 the minimum is 96%. The maximum is 104%.", (None, 2029)),
        ("The Relief Act of 2027 narrows the corridor from 95% and 105% to 96% and 104%.", (None, None)),
        (
            "It raises the minimum from 95% to 96%, and cuts the maximum from 105% to 104%, for 2028 and later.",
            (2028, None),
        ),
        ("The corridor for 2028 is 96% to 104% (previously 95% to 105%); see Notice 2027-12.", (2028, 2028)),
        ("For 2028 a rate is at most 4 percent above, and 4 percent below, the 25-year average.", (2028, 2028)),
        ("Plan year | Applicable minimum | Applicable maximum\n2028 | 96% | 104%", (2028, 2028)),
        ("For 2028 the appli-\ncable percentages are 96 per-\ncent and 104\npercent.", (2028, 2028)),
    ],
)
def test_a_corridor_is_read_however_it_is_put(text, years):
    assert stated(text) == [(96, 104, None, *years)]


def test_each_pair_of_percentages_keeps_its_own_years():
    expected = [(95, 105, None, 2027, 2027), (Decimal("97.5"), Decimal("102.5"), None, 2028, 2028)]
    assert stated("They are 95% and 105% for 2027, and 97.5% and 102.5% for 2028.") == expected
    assert stated("For 2027 they are 95% and 105%, and for 2028 they are 97.5% and 102.5%.") == expected


@pytest.mark.parametrize(
    "text",
    [
        "An average under 5.5% is deemed to be 5.5%.",
        "A floor of 5.5 percent applies to each 25-year average.",
        "Each 25-year average is subject to a 5.5% floor.",
        "No such average is treated as lower; it cannot be less than 5.50 percent.",
        "The Act raises the floor from 5% to 5.5%.",
    ],
)
def test_a_floor_is_read_however_it_is_put(text):
    assert stated(text) == [(None, None, 550, None, None)]


@pytest.mark.parametrize(
    "text",
    [
        "Before this change the percentages were 90% and 110% for 2020, and 85% and 115% for 2021.",
        "The weighted average comes next:\nMonth | Weighted Average | Permissible Range 90% to 105%",
        "Current liability uses a rate at most 5 percent above and 10 percent below the weighted average.",
        "The 25-year averages are 3.13, 4.91, and 5.61 percent.",
    ],
)
def test_other_percentages_are_not_taken_for_todays_corridor(text):
    assert stated(text) == []


@pytest.mark.parametrize(
    ("lead_in", "caption", "heading"),
    [
        ("These come next:", "Adjusted Segment Rates", "unnamed"),
        ("These come next:", "Pre-PFSA Adjusted Segment Rates", "before PFSA"),
        ("These come next:", "Adjusted Segment Rates Reflecting PFSA", "PFSA"),
        ("These come next:", "Adjusted Segment Rates Under Prior Law", "before"),
        ("The rates below do not reflect section 3 of PFSA, and come next:", "Adjusted Rates", "before PFSA"),
        ("As the Code stood before its amendment by PFSA, they are:", "Adjusted Rates", "before PFSA"),
    ],
)
def test_a_table_can_name_an_act_that_this_release_does_not_know(lead_in, caption, heading):
    acts = acts_named(read_text("It follows the Pension Funding Stability Act of 2027, Pub. L. 120-7 (PFSA)."))
    assert law_headings(squeeze(lead_in), squeeze(caption), acts)[0] == heading
