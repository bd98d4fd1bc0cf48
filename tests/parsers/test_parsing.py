"""One notice gives the same figures in every form, and what cannot be read says so."""

import re
import shutil
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irs_rates.parsers import engines
from irs_rates.parsers.document import RejectedDocumentError
from tests.support.documents import assert_reads_as, assert_reconciles_as, figures, read, text_of
from tests.support.make_fixtures import fixture_files
from tests.support.paths import FIXTURES
from tests.support.typesetting import STYLES, TABLES_AS_TEXT, as_html, as_pdf, as_text, pdftotext
from tests.support.wording import Block, blocks_of, history, plus, with_values

MAY_2026 = history()["2026-31"]
ERAS = ("2007-81", "2008-105", "2012-55", "2012-64", "2013-58", "2015-5", "2021-27", "2025-47", "2026-31")
WHOLE_ROWS = [layout for layout in TABLES_AS_TEXT if layout not in ("columns", "cells")]
seeded = settings(derandomize=True, database=None, deadline=None)


def remarks(content):
    return [(remark.check, remark.severity) for remark in read(content)[0].remarks]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("[0-9]*")), ids=lambda path: path.name)
def test_each_fixture_reads_as_its_notice(path):
    reading = assert_reconciles_as(path.read_bytes(), history()[path.stem], both_engines=True)
    assert not reading.remarks


def test_the_text_fixtures_are_current():
    texts = {name: content for name, content in fixture_files().items() if not name.endswith(".pdf")}
    assert texts == {name: (FIXTURES / name).read_bytes() for name in texts}


@st.composite
def notices_with_any_figures(draw):
    reading, generator = history()[draw(st.sampled_from(ERAS))], draw(st.randoms(use_true_random=True))
    for table in sorted({row.key.table for row in reading.rows}):
        reading = with_values(reading, table, lambda values: [generator.randint(1, 1999) for _ in values])
    # A converter's shuffled range is put in order by size, so the range has to be one.
    return with_values(reading, "weighted_average_rates", lambda values: [sorted(values)[at] for at in (1, 0, 2)])


@settings(seeded, max_examples=150)
@given(notices_with_any_figures(), st.sampled_from([*WHOLE_ROWS, "html"]), st.integers(30, 200))
def test_any_figures_in_any_layout_of_whole_rows_read_back_the_same(reading, layout, width):
    blocks = blocks_of(reading)
    assert_reads_as(as_html(blocks) if layout == "html" else as_text(blocks, layout, width), reading)


@pytest.mark.parametrize("layout", ["columns", "cells"])
@pytest.mark.parametrize("notice", ERAS)
def test_the_rows_of_tables_that_a_converter_has_broken_up_are_found(notice, layout):
    assert_reconciles_as(as_text(blocks_of(history()[notice]), layout, 80), history()[notice])


@settings(seeded, max_examples=12)
@given(notices_with_any_figures(), st.sampled_from(list(STYLES.values())), st.integers(50, 110))
def test_any_figures_in_any_pdf_style_read_back_the_same(reading, style, margin):
    assert_reads_as(as_pdf(blocks_of(reading), replace(style, margin=margin)), reading, both_engines=True)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler) is not installed")
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("flags", [(), ("-layout",), ("-raw",)], ids=str)
def test_pdftotext_output_of_any_style_reads_the_same(style, flags):
    for notice in ("2008-105", "2013-58", "2025-47"):
        assert_reconciles_as(pdftotext(as_pdf(blocks_of(history()[notice]), STYLES[style]), *flags), history()[notice])


@settings(seeded, max_examples=150)
@given(st.sampled_from(sorted(FIXTURES.glob("202[56]*"))), st.floats(0, 1), st.integers(0, 300), st.binary(max_size=40))
def test_damaged_input_is_read_or_rejected_but_never_crashes(path, where, lost, noise):
    content = path.read_bytes()
    at = int(where * len(content))
    for damaged in (content[:at], content[:at] + noise + content[at + lost :]):
        try:
            assert len(read(damaged)) <= 1
        except RejectedDocumentError as rejection:
            assert str(rejection)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_line_ends_dashes_and_spaces_make_no_difference(encoding, line_end):
    text = text_of(MAY_2026).replace("-", "\N{EN DASH}").replace(" ", "\N{NO-BREAK SPACE}").replace("\n", line_end)
    assert_reads_as(text.encode(encoding), MAY_2026)


@pytest.mark.parametrize("mark", ["\N{SUPERSCRIPT ONE}", "<sup>1</sup>", "[1]", "*"])
def test_a_footnote_mark_on_a_rate_is_not_a_digit(mark):
    assert_reads_as(text_of(MAY_2026).replace("4.42 |", f"4.42{mark} |"), MAY_2026)


def test_a_page_break_with_footnotes_may_fall_between_any_two_lines():
    lines = [line for line in as_text(blocks_of(history()["2025-47"]), width=30).splitlines() if line]
    foot = "2 For months before February 2024, the first segment\nrate is raised to 5.00% by law.\n7\n\f"
    for at in range(1, len(lines) - 30):
        assert_reads_as("\n".join(lines[:at]) + f"\n{foot}" + "\n".join(lines[at:]), history()["2025-47"])


def test_a_notice_is_told_by_its_heading_not_its_name_front_matter_or_citations():
    text = '---\nitem: "Notice 1999-1"\n---\nAs provided in\nNotice 2007-81\nand elsewhere.\n' + text_of(MAY_2026)
    assert read(text, "n-01-01.txt")[0].notice_id == "2026-31"


def test_a_bulletin_gives_both_its_rate_notices_and_nothing_of_its_other_items():
    neighbour = [
        Block("title", "Rev. Rul. 2026-9"),
        Block("table", [["Month", "Rate"], ["May 2026", "3.10", "3.20", "3.30"]]),
    ]
    highlights = [
        Block("title", "Notice 2026-31"),
        Block("paragraph", "This notice sets forth updates on the corporate bond monthly yield curve."),
    ]
    blocks = [*highlights, *neighbour, *blocks_of(history()["2026-26"]), *neighbour, *blocks_of(MAY_2026), *neighbour]
    for content in (as_html(blocks), as_pdf(blocks)):
        found = read(content)
        assert list(map(figures, found)) == [figures(history()["2026-26"]), figures(MAY_2026)]
        assert not found[0].remarks + found[1].remarks


def test_a_bulletins_notice_that_has_lost_its_figures_is_kept_but_a_mere_highlight_is_not():
    highlight = "Notice 2026-13\nThis notice sets forth updates on the corporate bond monthly yield curve.\n"
    torn = "Notice 2026-44\nThis notice provides guidance on the corporate bond monthly yield curve.\n"
    found = read(highlight + text_of(MAY_2026) + torn)
    assert [(each.notice_id, bool(each.rows)) for each in found] == [("2026-31", True), ("2026-44", False)]


def test_an_outvoted_month_label_is_read_as_the_notices_month_with_a_warning():
    [reading] = read(text_of(MAY_2026).replace("April 2026 | 4.27", "March 2026 | 4.27"))
    [row] = [row for row in reading.rows if row.key.table == "minimum_present_value_rates"]
    assert (row.key.month, row.printed_month) == (date(2026, 4, 1), date(2026, 3, 1))
    assert [(remark.check, remark.severity) for remark in reading.remarks] == [("month_label", "warning")]


def test_a_notice_that_does_not_agree_on_its_month_is_an_error():
    assert ("month_vote", "error") in remarks(
        text_of(MAY_2026).replace("May 2026", "July 2026").replace("for April", "for March", 1)
    )


def test_a_table_in_no_usual_layout_is_kept_as_loose_rates_with_what_it_names():
    novel = "The spot rates in Notice 2026-26 follow:\n\nWhen | Rate\nMarch | 4.10\nplan year 2025 | 4.205\n\nDRAFTING"
    passage = assert_reads_as(text_of(MAY_2026).replace("DRAFTING", novel), MAY_2026).passages[0]
    assert [(rate.value, rate.text) for rate in passage.rates] == [(410, "4.10"), (420.5, "4.205")]
    assert (passage.subjects, passage.plan_years, passage.notices) == ({"spot_segment_rates"}, (2025,), ("2026-26",))
    assert passage.months[0] == date(2026, 3, 1) and passage.quote.startswith("The spot rates in")


@pytest.mark.parametrize("cell", ["", "4.421", "4.4Z", "n/a", "4.42 | 4.43"])
def test_a_row_with_a_bad_cell_is_left_loose_and_not_guessed(cell):
    [reading] = read(text_of(MAY_2026).replace("4.42 |", f"{cell} |", 1))
    assert "average_segment_rates" not in {row.key.table for row in reading.rows}
    assert "average_segment_rates" in reading.passages[0].subjects


@pytest.mark.parametrize("typed", ["{}0", "{}00", "{}%", "{}percent", "{}(a)", "{}\N{DAGGER}", "{}[2]", "comma"])
def test_rates_are_read_as_typists_leave_them(typed):
    def retyped(rate):
        return rate[0].replace(".", ",") if typed == "comma" else typed.format(rate[0])

    assert_reconciles_as(re.sub(r"(?<![\d.])\d\.\d\d(?!\d)", retyped, text_of(MAY_2026)), MAY_2026)


def test_a_lost_cell_in_a_column_of_the_curve_shifts_no_other_point():
    [reading] = read(re.sub(r"\n4\.08\n", "\n", as_text(blocks_of(MAY_2026), "columns")))
    printed = {(each.maturity, each.value) for row in MAY_2026.rows for each in row.figures}
    assert {(each.maturity, each.value) for row in reading.rows for each in row.figures} < printed


def test_columns_emitted_out_of_order_are_found_by_arithmetic():
    text = as_text(blocks_of(MAY_2026), "columns")
    first, second = "First Segment\n4.75\n4.75", "Second Segment\n5.26\n5.25"
    assert f"{first}\n\n{second}" in text
    assert_reconciles_as(text.replace(f"{first}\n\n{second}", f"{second}\n\n{first}"), MAY_2026)


def test_a_figure_keeps_its_page_line_and_text():
    text = text_of(MAY_2026).replace("to 4.72", "to 4.72%")
    [figure] = [each for row in read(text)[0].rows for each in row.figures if each.text == "4.72%"]
    assert figure.value == 472 and "4.72%" in text.splitlines()[figure.line - 1]
    [curve] = [row for row in read(as_pdf(blocks_of(MAY_2026)))[0].rows if row.key.table == "yield_curve"]
    assert 1 < curve.figures[0].page <= curve.figures[-1].page


def misread_by_pdfium(monkeypatch, old, new):
    from irs_rates.parsers import read as reader

    genuine = reader.read_with_pdfium
    monkeypatch.setattr(
        reader,
        "read_with_pdfium",
        lambda pdf: [line._replace(text=line.text.replace(old, new)) for line in genuine(pdf)],
    )


@pytest.mark.parametrize(("old", "new"), [("5.34, and", "5.84, and"), ("is 4.91", "is")])
def test_pdfplumber_rereads_a_fast_reading_that_is_incomplete_or_fails_its_arithmetic(monkeypatch, old, new):
    misread_by_pdfium(monkeypatch, old, new)
    assert (
        assert_reads_as(as_pdf(blocks_of(MAY_2026), replace(STYLES["word"], size=7)), MAY_2026).engine == "pdfplumber"
    )


def test_a_sound_fast_reading_is_not_reread(monkeypatch):
    monkeypatch.setattr(engines, "read_with_pdfplumber", None)
    assert read(as_pdf(blocks_of(MAY_2026)))[0].engine == "pdfium"


def test_engines_that_disagree_give_an_error(monkeypatch):
    misread_by_pdfium(monkeypatch, "4.91", "4.92")
    [remark] = read(as_pdf(blocks_of(MAY_2026)), both_engines=True)[0].remarks
    assert (remark.check, remark.severity, remark.table) == ("engine_agreement", "error", "treasury_30_year_rates")


def test_a_curve_that_one_engine_reads_only_in_part_is_taken_from_the_other_with_a_warning(monkeypatch):
    misread_by_pdfium(monkeypatch, "100.0", "1 00.0 0")
    [remark] = assert_reads_as(as_pdf(blocks_of(MAY_2026)), MAY_2026, both_engines=True).remarks
    assert (remark.check, remark.severity, remark.table) == ("engine_agreement", "warning", "yield_curve")


@pytest.mark.parametrize(
    ("old", "new"),
    [("ending September", "ended on September"), ("2025, of the", "2025, for the"), ("are 3.22", "were: 3.22")],
)
def test_the_25_year_averages_may_be_worded_a_little_differently(old, new):
    text = text_of("2025-47")
    assert old in text
    assert_reconciles_as(text.replace(old, new), history()["2025-47"])


def test_a_misprint_is_reported_as_printed():
    misprinted = with_values(MAY_2026, "spot_segment_rates", plus(1, 100))
    assert_reads_as(as_pdf(blocks_of(misprinted)), misprinted)


def test_25_year_averages_are_read_from_a_table_of_corridors():
    table = (
        "The averages and limits for plan years beginning in 2026 are as follows:\n| First | Second | Third\n"
        "25-year average rates | 3.22 | 5.09 | 5.81\nMin | 4.75 | 4.84 | 5.52\n\nDRAFTING"
    )
    [reading] = read(text_of("2026-31").replace("DRAFTING", table))
    [row] = [row for row in reading.rows if row.key.table == "twenty_five_year_averages"]
    assert (row.key.plan_year, row.values) == (2026, (322, 509, 581))
