"""A rate is found by what the words around it mean, and is withheld where they do not decide."""

import re
from datetime import date

import pytest

from benchmarks.reworded_notices import Phrasing, alone, composed, phrasings
from irs_rates.parsers.document import UnreadableNoticeError
from tests.support.documents import assert_reads_as, read, text_of
from tests.support.typesetting import as_text
from tests.support.wording import blocks_of, history

OCTOBER_2026 = history()["2026-65"]
TREASURY_SENTENCE = "Yield of 30-year Treasury securities for September 2026 is 5.37 percent."
TREASURY = "treasury_30_year_rates"
EVERY_PHRASING = [*phrasings("known"), *phrasings("later")]


def rows_of(reading):
    return {(row.key, row.values) for row in reading.rows if not row.quoted}


def changed(old, new, reading=OCTOBER_2026):
    text = text_of(reading)
    assert old in text
    return text.replace(old, new)


def is_read_whole(rewording):
    [reading] = read(rewording.content)
    has_errors = any(remark.severity == "error" for remark in reading.remarks)
    return not has_errors and rows_of(reading) == rows_of(history()[rewording.notice_id])


def test_each_phrasing_is_read_whole_unless_it_is_marked_as_too_hard():
    outcomes = {each: is_read_whole(alone(each, number)) for number, each in enumerate(EVERY_PHRASING)}
    assert [each.text for each, is_whole in outcomes.items() if is_whole == each.is_too_hard] == []


def test_no_mixture_of_phrasings_gives_a_treasury_rate_that_is_not_the_months():
    """Arithmetic proves every other figure, so this is the one that the wording alone must get right."""
    found = 0
    for seed in range(60):
        rewording = composed(EVERY_PHRASING, seed)._replace(setting="narrow text")
        [reading] = read(rewording.content)
        rates = {row for row in rows_of(reading) if row[0].table == TREASURY}
        assert rates <= rows_of(history()[rewording.notice_id])
        found += len(rates)
    assert found > 50


@pytest.mark.parametrize("width", range(24, 100, 5))
def test_where_the_lines_of_a_comparison_break_makes_no_difference(width):
    text = "The 30-year Treasury rate was {last_t} percent for {before}. For {data} it is {t} percent."
    rewording = alone(Phrasing(("treasury",), text), 0)
    [reading] = read(as_text(rewording.blocks, "spaces", width))
    assert rows_of(reading) == rows_of(history()[rewording.notice_id])


def test_two_readings_that_nothing_decides_are_both_shown_and_neither_is_given():
    [reading] = read(changed(TREASURY_SENTENCE, f"{TREASURY_SENTENCE} The 30-year Treasury rate is 5.23 percent."))
    [remark] = reading.remarks
    assert (remark.check, remark.severity) == ("two_readings", "error")
    assert "5.37" in remark.message and "5.23" in remark.message
    assert rows_of(reading) == {row for row in rows_of(OCTOBER_2026) if row[0].table != TREASURY}


@pytest.mark.parametrize(
    "sentence",
    [
        "The 30-year Treasury rates are 5.23 and 5.37 percent.",
        "For August 2026 and September 2026 the 30-year Treasury rate is 5.37 percent.",
        "Last month the 30-year Treasury rate was 5.23 percent.",
        "The 30-year Treasury rate rose from 5.23 percent.",
        "The 30-year Treasury rate for August 2026 was 5.23 percent, and for September 2025 it was 4.74 percent.",
        "The 10-year Treasury rate for September 2026 is 4.90 percent.",
        "The long-term tax-exempt yield on certain other obligations held during September 2026 is 3.90 percent.",
    ],
)
def test_a_rate_that_may_be_another_months_or_another_series_is_not_taken(sentence):
    [reading] = read(changed(TREASURY_SENTENCE, sentence))
    assert TREASURY not in {row.key.table for row in reading.rows}


def test_a_recap_of_earlier_months_adds_no_rows():
    recap = "Recent 30-Year Treasury Rates\nMonth | Rate\nJuly 2026 | 5.10\nAugust 2026 | 5.23\nSeptember 2026 | 5.37\n"
    [reading] = read(changed("DRAFTING INFORMATION", f"{recap}DRAFTING INFORMATION"))
    assert rows_of(reading) == rows_of(OCTOBER_2026) and not reading.remarks
    assert [row.values for row in reading.rows if row.quoted] == [(510,), (523,)]


def test_a_sentence_with_no_full_stop_may_end_with_a_rate_alone_at_the_top_of_a_page():
    assert_reads_as(changed("and 6.72.", "and\n1 A note.\n\f6.72\nThe next paragraph is here."), OCTOBER_2026)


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
    "beside last month's": down(
        lambda years, rate: f"{years} | 3.33 | {rate}", heading="Maturity | August 2026 | September 2026"
    ),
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


def test_guidance_that_only_quotes_rates_is_on_another_subject():
    example = "For example, the 24-month average segment rates for May 2026 are 4.42, 5.26, and 5.87. "
    assert read(f"Notice 2026-70\n{'This paragraph is about the yield curve and lump sums. ' * 200}\n{example}") == []


def test_months_may_be_written_as_a_spreadsheet_writes_them():
    text = text_of(OCTOBER_2026).replace("September 2026", "Sep-26").replace("October 2026", "Oct-26")
    assert assert_reads_as(text, OCTOBER_2026).data_month == date(2026, 9, 1)


ADJUSTED_TABLE = re.compile(r"For Plan Years Beginning In \| Applicable Month.*?5\.89", re.DOTALL)
SIDEWAYS = "Years | 2025 | 2026 | 2027\nNear | 4.75 | 4.75 | 4.75\nMid | 5.31 | 5.25 | 5.25\nFar | 6.08 | 5.99 | 5.89"


def test_the_arithmetic_places_rates_whose_words_leave_doubt_and_says_so():
    reading = assert_reads_as(ADJUSTED_TABLE.sub(SIDEWAYS, text_of(OCTOBER_2026)), OCTOBER_2026)
    assert [(remark.check, remark.severity) for remark in reading.remarks] == [("placed_by_arithmetic", "warning")]


@pytest.mark.parametrize("table", [SIDEWAYS.replace("5.89", "5.98"), f"{SIDEWAYS}\nNew | 4.85 | 5.15 | 5.78"])
def test_it_places_none_if_a_rate_is_misprinted_or_left_over(table):
    [reading] = read(ADJUSTED_TABLE.sub(table, text_of(OCTOBER_2026)))
    assert "placed_by_arithmetic" not in {remark.check for remark in reading.remarks}


def test_a_range_and_an_average_under_each_others_headings_are_reported_as_printed():
    [reading] = read(changed("4.67 | 4.20 to 4.90", "4.20 | 4.67 to 4.90"))
    assert [row.values for row in reading.rows if row.key.table == "weighted_average_rates"] == [(420, 467, 490)]


def test_rates_that_a_sentence_plainly_gives_in_the_wrong_order_are_reported_as_printed():
    [reading] = read(changed("5.06, 5.99, and 6.72", "5.99, 5.06, and 6.72"))
    assert [row.values for row in reading.rows if row.key.table == "spot_segment_rates"] == [(599, 506, 672)]


def test_a_row_that_has_lost_its_plan_year_is_not_dropped_in_silence():
    rows = "For October 2026 and plan year 2025, the adjusted rates are 4.75, 5.31, 6.08. Next are 4.75, 5.25, 5.98."
    [reading] = read(ADJUSTED_TABLE.sub(rows, text_of(OCTOBER_2026)))
    assert ("unread_rates", "error") in {(remark.check, remark.severity) for remark in reading.remarks}


def test_a_treasury_rate_is_in_doubt_if_its_sentence_has_rates_that_are_not_understood():
    [reading] = read(changed("is 5.37 percent.", "is 5.37 percent, and the spot rate is 5.23 percent."))
    assert TREASURY not in {key.table for key, _ in rows_of(reading)}
    assert ("rate_in_doubt", "error", TREASURY) in {(each.check, each.severity, each.table) for each in reading.remarks}


def test_a_plan_year_that_is_missing_beside_rates_placed_by_arithmetic_is_an_error():
    text = changed("2027 | October 2026 | 4.75 | 5.25 | 5.89\n", "").replace(
        "are 5.06, 5.99,", "run from 5.06 through 5.99,"
    )
    [reading] = read(text)
    assert {(remark.check, remark.severity) for remark in reading.remarks} == {
        ("placed_by_arithmetic", "warning"),
        ("unread_rates", "error"),
    }
