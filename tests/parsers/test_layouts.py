"""The curve in its many layouts, and where a notice begins and ends."""

from datetime import date

import pytest

from irs_rates.parsers.document import UnreadableNoticeError
from tests.support.documents import assert_reads_as, assert_reconciles_as, read, rows_of, text_of
from tests.support.typesetting import as_text
from tests.support.wording import blocks_of, history

OCTOBER_2026 = history()["2026-65"]


def changed(old, new):
    text = text_of(OCTOBER_2026)
    assert old in text
    return text.replace(old, new)


POINTS = [(each.maturity, each.text) for row in OCTOBER_2026.rows for each in row.figures if each.maturity]


def down(line, points=POINTS, heading="Maturity | Yield"):
    return "\n".join([heading, *(line(years, rate) for years, rate in points)])


def plainly(years, rate):
    return f"{years} | {rate}"


CURVES = {
    "whole years": down(lambda years, rate: f"{years:g} | {rate}"),
    "no leading zero": down(lambda years, rate: f"{years} | {rate}".lstrip("0")),
    "two decimals": down(lambda years, rate: f"{years:.2f} | {rate}"),
    "units": down(lambda years, rate: f"{years:g} years | {rate}%", heading="Term | Rate"),
    "commas": down(lambda years, rate: f"{years},{rate}"),
    "yields first": down(lambda years, rate: f"{rate} | {years}", heading="Yield | Maturity"),
    "longest first": down(plainly, POINTS[::-1]),
    "printed twice": f"{down(plainly)}\n\n{down(plainly)}",
    "by segment": f"{down(plainly, POINTS[:10])}\nSecond Segment\n{down(plainly, POINTS[10:])}",
    "on its side": "\n".join(
        f"Maturity | {' | '.join(f'{years:g}' for years, _ in part)}\nYield | {' | '.join(rate for _, rate in part)}"
        for part in (POINTS[start : start + 10] for start in range(0, 200, 10))
    ),
}


@pytest.mark.parametrize("layout", CURVES)
def test_a_curve_may_be_laid_out_in_other_ways(layout):
    text = text_of(OCTOBER_2026)
    assert not assert_reads_as(text[: text.index("Maturity | Yield")] + CURVES[layout], OCTOBER_2026).remarks


@pytest.mark.parametrize(
    "heading",
    [
        "Notice No. 2026-65",
        "IRS Notice 2026-65: Monthly Rates",
        "Pension rates (Notice 2026-65)",
        "Monthly rates\nCitations: Notice 2026-65; 2026-46 IRB 1",
    ],
)
def test_the_number_may_stand_only_in_a_title_or_a_citation(heading):
    assert_reads_as(changed("Notice 2026-65", heading), OCTOBER_2026)


def test_a_notice_whose_number_stands_nowhere_is_rejected_and_takes_none_that_it_cites():
    with pytest.raises(UnreadableNoticeError, match="no heading or citation gives its number"):
        read(changed("Notice 2026-65", "Monthly rates"))


@pytest.mark.parametrize("repeat", ["table", "row"])
def test_identical_repeats_are_one(repeat):
    blocks = []
    for block in blocks_of(OCTOBER_2026):
        if block.kind == "table" and repeat == "row":
            block = block._replace(content=[*block.content, block.content[1]])
        blocks += [block] * (2 if block.kind == "table" and repeat == "table" else 1)
    [reading] = read(as_text(blocks))
    assert rows_of(reading) == rows_of(OCTOBER_2026) and not reading.remarks


def test_a_rate_notice_that_gives_no_row_is_rejected_and_not_skipped():
    rates = "\n".join(f"Item {number} | 4.{number}0 | 5.{number}0" for number in range(1, 10))
    with pytest.raises(UnreadableNoticeError, match="Notice 2027-4 is a rate notice"):
        read(f"Notice 2027-4\nIt has a yield curve, segment rates, and a 30-year Treasury weighted average.\n\n{rates}")


def test_months_may_be_written_as_a_spreadsheet_writes_them():
    text = text_of(OCTOBER_2026).replace("September 2026", "Sep-26").replace("October 2026", "Oct-26")
    assert assert_reconciles_as(text, OCTOBER_2026).data_month == date(2026, 9, 1)


def test_two_curves_side_by_side_are_each_their_own_months():
    text, table = (
        text_of(OCTOBER_2026),
        down(lambda years, rate: f"{years} | 3.33 | {rate}", heading="Maturity | August 2026 | September 2026"),
    )
    [reading] = read(text[: text.index("Maturity | Yield")] + table)
    assert rows_of(reading) - rows_of(OCTOBER_2026) == {
        (reading.rows[-2].key._replace(month=date(2026, 8, 1)), (333,) * 200)
    }


@pytest.mark.parametrize(
    "cited",
    [
        "These are supplemented:\nNotice 2026-57\nNotice 2026-99",
        "Notice 2026-57",
        "Notice 2027-3",
        "Also:\nRev. Proc. 2017-56",
    ],
)
def test_a_number_cited_on_a_line_of_its_own_starts_no_new_notice(cited):
    text = changed("Here the spot", "The yield curve is in Table I. Here the spot")
    assert_reads_as(text.replace("DRAFTING", f"{cited}\n\nDRAFTING"), OCTOBER_2026)


@pytest.mark.parametrize("paragraphs", [0, 200])
def test_guidance_that_only_works_an_example_is_skipped_whatever_its_length(paragraphs):
    prose = "This paragraph is about the yield curve, the 30-year Treasury rate and lump sums.\n" * paragraphs
    text = text_of(OCTOBER_2026)
    worked = text[text.index("Here the spot") : text.index("30-YEAR")]
    assert read(f"Notice 2026-70\n{prose}\nEXAMPLE\n{worked}") == []
