"""The habits of particular converters and PDF producers change no figure."""

import io
import re

import pytest
from reportlab.pdfgen.canvas import Canvas

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.formats.pdf import read_with_pdfplumber
from irs_rates.schemas.rates import show_rates
from tests.support.documents import assert_reads_as, assert_reconciles_as, read, text_of
from tests.support.typesetting import as_text
from tests.support.wording import blocks_of, history

NOVEMBER_2008, SEPTEMBER_2025 = history()["2008-105"], history()["2025-47"]


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def in_columns(reading):
    return as_text(blocks_of(reading), "columns")


@pytest.mark.parametrize("number", ["-2", "- 2 ", "-2-\n", "Notice 2025-47 - Page 2\n"])
def test_a_page_number_is_no_part_of_the_line_that_pdftotext_joins_to_it(number):
    lines = [line for line in as_text(blocks_of(SEPTEMBER_2025), "cells", 60).splitlines() if line]
    for at in range(1, lines.index("1.5"), 7):
        assert_reconciles_as("\n".join(lines[:at]) + f"\n\f{number}" + "\n".join(lines[at:]), SEPTEMBER_2025)


def test_a_minus_sign_that_is_not_the_pages_number_stays():
    [first] = (row.figures[0] for row in SEPTEMBER_2025.rows if row.key.table == "yield_curve")
    [reading] = read(changed(in_columns(SEPTEMBER_2025), f"Yield\n{first.text}\n", f"Yield\n\f-2{first.text}\n\n-2-\n"))
    assert -2000 - first.value in [value for row in reading.rows for value in row.values]


@pytest.mark.parametrize(
    ("ti", "fi"),
    [("\u019f", "\ufb01"), ("\ufffd", "\ufffd"), ("\u7400\u6900", "\u6600\u6900"), ("(cid:415)", "(cid:3)")],
)
def test_ligatures_that_have_lost_their_letters_hide_no_figure(ti, fi):
    for reading in (NOVEMBER_2008, SEPTEMBER_2025):
        assert_reads_as(text_of(reading).replace("ti", ti).replace("fi", fi), reading)


def test_headings_that_touch_still_tell_the_table():
    assert_reads_as(changed(text_of(SEPTEMBER_2025), "Average | Permissible", "AveragePermissible"), SEPTEMBER_2025)


def test_a_blend_whose_name_is_cut_by_a_footnote_is_told_by_the_rate_that_it_quotes():
    cut = "Minimum present\n2 A note.\n\fvalue transitional segment rates"
    assert_reads_as(changed(text_of(NOVEMBER_2008), "Minimum present value rates", cut), NOVEMBER_2008)


def test_a_sentence_may_break_between_a_number_and_a_footnotes_number():
    cut = "of 30-\n1 A note.\n\fyear Treasury securities"
    assert_reads_as(changed(text_of(SEPTEMBER_2025), "of 30-year Treasury securities", cut), SEPTEMBER_2025)


def test_the_next_items_heading_among_the_curves_columns_does_not_end_the_notice():
    strewn = "\n100.0\n\nPart IV\nAnother item\nwith a title\nof some lines\n"
    assert_reconciles_as(changed(in_columns(SEPTEMBER_2025), "\n100.0\n", strewn), SEPTEMBER_2025)


@pytest.mark.parametrize(
    ("notice", "column", "heading"),
    [
        ("2025-47", "Third Segment\n5.69\n5.69\n5.69", "30-YEAR TREASURY SECURITIES INTEREST RATES"),
        ("2012-78", "Third Segment\n4.24\n4.60\n4.60", "DRAFTING INFORMATION"),
    ],
)
def test_a_last_column_may_come_below_the_next_sections_heading(notice, column, heading):
    text = changed(in_columns(history()[notice]), f"{column}\n\n{heading}", f"{heading}\n\n{column}")
    assert_reconciles_as(text, history()[notice])


def test_plan_years_stay_with_their_rows_when_a_table_in_columns_runs_over_a_page():
    rest = "2025 | September 2025 | 4.81 | 5.31 | 5.69\n2026 | September 2025 | 4.81 | 5.25 | 5.69"
    columns = "\f2025\n2026\n\nSeptember 2025\nSeptember 2025\n\n4.81\n4.81\n\n5.31\n5.25\n\n5.69\n5.69"
    assert_reconciles_as(changed(text_of(SEPTEMBER_2025), rest, columns), SEPTEMBER_2025)


def test_shuffled_columns_of_a_table_with_no_month_are_put_back():
    table = "Applicable Month | First Segment | Second Segment | Third Segment\nNovember 2008 | 5.17 | 6.28 | 6.62"
    shuffled = "Second Segment\n6.28\n\nFirst Segment\n5.17\n\nThird Segment\n6.62"
    assert_reconciles_as(changed(text_of(NOVEMBER_2008), table, shuffled), NOVEMBER_2008)


def drawn(reading, turn=0, watermark=False, overprint=False, upwards=False):
    lines = [line for line in as_text(blocks_of(reading), "pipes", 90).replace(" |", " ").splitlines() if line]
    buffer = io.BytesIO()
    canvas = Canvas(buffer, pagesize=(800, 800))
    for start in range(0, len(lines), 50):
        canvas.translate(400, 400)
        if watermark:
            canvas.rotate(45)
            canvas.setFont("Helvetica", 30)
            for height in range(-200, 201, 100):
                canvas.drawCentredString(0, height, "ADVANCE COPY " * 2)
            canvas.rotate(-45)
        canvas.rotate(turn)
        canvas.setFont("Helvetica", 11)
        page = list(enumerate(lines[start : start + 50]))
        for at, line in reversed(page) if upwards else page:
            for shift in (0, 0.3) if overprint else (0,):
                canvas.drawString(shift - 330, 350 - 14 * at, line)
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


@pytest.mark.parametrize("habit", [{"turn": 90}, {"watermark": True}, {"overprint": True}], ids=str)
def test_both_engines_read_turned_watermarked_and_overprinted_pages(habit):
    assert not assert_reads_as(drawn(SEPTEMBER_2025, **habit), SEPTEMBER_2025, both_engines=True).remarks


def test_a_watermark_leaves_no_letter_among_the_lines():
    marked, plain = (read_with_pdfplumber(drawn(SEPTEMBER_2025, watermark=mark), [1]) for mark in (True, False))
    assert marked == plain


@pytest.mark.parametrize("habit", [{"upwards": True}, {"turn": 270}], ids=str)
def test_lines_that_the_fast_engine_gives_backwards_are_read_as_they_lie_on_the_paper(habit):
    assert assert_reads_as(drawn(SEPTEMBER_2025, **habit), SEPTEMBER_2025).engine == "pdfplumber"


def test_a_rate_notice_whose_lines_are_out_of_order_is_not_taken_for_another_subject():
    lines = as_text(blocks_of(SEPTEMBER_2025), width=30).splitlines()
    with pytest.raises(RejectedDocumentError, match="out of order"):
        read("\n".join(reversed(lines)))


def test_lines_of_rates_that_look_alike_at_the_edges_of_pages_are_no_running_heads():
    rows = [row for row in SEPTEMBER_2025.rows if row.key.table == "adjusted_segment_rates"]
    sentences = (f"For plan year {row.key.plan_year}, the adjusted rates are {show_rates(row.values)}." for row in rows)
    table = re.compile(r"For Plan Years Beginning In \| Applicable Month.*?\n\n", re.DOTALL)
    assert_reconciles_as(table.sub("\n\f".join(sentences) + "\n\n", text_of(SEPTEMBER_2025)), SEPTEMBER_2025)
