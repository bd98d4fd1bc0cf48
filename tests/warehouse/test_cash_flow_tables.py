"""Payments in workbooks and DataFrames."""

import zipfile
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter

from irs_rates.warehouse import CashFlowError, UsageError, Warehouse
from irs_rates.warehouse.cash_flows import workbooks


def value(source, **options):
    return Warehouse().present_value(source, "2026-01-01", rates=[5, 6, 7], **options)


def read(source, **options):
    return [(row["time"], row["amount"]) for row in value(source, **options).payments.to_pylist()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("flows.xlsx")
    return "flows.xlsx"


def with_formulas(*results, mode="auto"):
    with xlsxwriter.Workbook("flows.xlsx") as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "amount"])
        sheet.write_row(1, 0, [1, 100])
        for column, (formula, result) in enumerate(zip(("=A2+1", "=B2*2"), results, strict=True)):
            sheet.write_formula(2, column, formula, None, result)
    return "flows.xlsx"


def test_a_workbook_may_mix_stored_and_written_cells_under_a_title_on_a_later_sheet():
    rows = [
        ["Plan A"],
        [],
        [None, "Date", "Payment"],
        [None, datetime(2027, 1, 1), 1.234],
        [],
        [None, "1/1/28", "$1,000.50"],
        [None, 47119, -5],
        ["Total", None, "=SUM(C4:C7)"],
    ]
    path = workbook(About=[["Prepared for the trustees"]], Flows=rows)
    assert read(path) == [(1, 1.234), (2, 1000.5), (3, -5)]
    assert value(path).payments["row"].to_pylist() == [4, 6, 7]
    assert {"Of the workbook's sheets, only 'Flows' was read.", "Left out, as a total: row 8."} < set(value(path).notes)


def test_of_two_sheets_of_payments_the_user_chooses():
    path = workbook(Active=[["t", "amount"], [1, 5]], Retired=[["t", "amount"], [2, 6]])
    with pytest.raises(CashFlowError, match="'Active' and 'Retired' each hold payments"):
        value(path)
    assert read(path, sheet="retired") == [(2, 6)]
    with pytest.raises(CashFlowError, match="its sheets are 'Active', 'Retired'"):
        value(path, sheet="Deferred")


def test_a_formula_counts_only_with_its_saved_result():
    assert read(with_formulas(2, 200)) == [(1, 100), (2, 200)]
    with pytest.raises(CashFlowError, match=r"row 3: the amount is a formula, '=B2\*2', with no saved result"):
        value(with_formulas(2, 0))
    with pytest.raises(CashFlowError, match="row 3: the time is a formula"):
        value(workbook(Flows=[["t", "amount"], [1, 100], ["=A2+1", "=B2*2"]]))


def test_in_manual_calculation_a_zero_is_no_result_and_other_results_may_be_stale():
    with pytest.raises(CashFlowError, match=r"row 3: the amount is a formula, '=B2\*2', with no saved result"):
        value(with_formulas(2, 0, mode="manual"))
    assert any("may be stale" in note for note in value(with_formulas(2, 200, mode="manual")).notes)


def test_a_serial_number_counts_from_the_workbooks_own_first_day():
    with xlsxwriter.Workbook("flows.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "amount"])
        sheet.write_row(1, 0, [(date(2031, 1, 1) - date(1904, 1, 1)).days, 5])
        sheet.write_row(2, 0, [date(2032, 1, 1)], book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write(2, 1, 6)
    assert read("flows.xlsx") == [(5, 5), (6, 6)]


def rewritten(before, after):
    with zipfile.ZipFile(workbook(Flows=[["t", "amount"], [1, 5], [2, 6]])) as old:
        assert any(before in old.read(name) for name in old.namelist())
        with zipfile.ZipFile("rewritten.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(before, after))
    return "rewritten.xlsx"


def test_a_workbook_that_understates_its_size_loses_no_row():
    assert read(rewritten(b"A1:B3", b"A1:B2")) == [(1, 5), (2, 6)]


def test_a_strict_workbook_is_refused_as_such():
    strict = rewritten(b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main")
    with pytest.raises(CashFlowError, match=r"rewritten\.xlsx is a Strict Open XML workbook; save it as"):
        value(strict)


def test_hidden_rows_and_figures_beside_the_table_are_named():
    book = openpyxl.load_workbook(workbook(Flows=[["t", "amount"], [1, 5], [2, 6], [None] * 5 + [3, 7]]))
    book.active.row_dimensions[3].hidden = True
    book.save("flows.xlsx")
    assert read("flows.xlsx") == [(1, 5), (2, 6)]
    notes = " ".join(value("flows.xlsx").notes)
    assert "read all the same: row 3." in notes and "Not used: column 6" in notes and "no amount: row 4" in notes


def test_a_workbook_past_the_limit_is_refused_before_it_is_unpacked():
    with zipfile.ZipFile(workbook(Flows=[["t", "amount"], [1, 5]]), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet2.xml", bytes(workbooks.MAX_UNPACKED_MEGABYTES * 1_000_000))
    with pytest.raises(CashFlowError, match="50 MB unpacked"):
        value("flows.xlsx")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"Time": [1, 2], "Cash Flow": [1.234, 6]}),
        pd.DataFrame({"t": pd.array([1, None, 2], "Int64"), "amount": [Decimal("1.234"), None, "6"]}),
        pd.DataFrame({"date": pd.to_datetime(["2027-01-01 23:00"] * 2) + pd.to_timedelta([0, 365], "D")}).assign(
            date=lambda frame: frame["date"].dt.tz_localize("America/New_York"), amount=[1.234, 6]
        ),
        pd.DataFrame({"date": [date(2027, 1, 1), np.datetime64("2028-01-01")], "amount": ["$1.2340", "6"]}),
        pd.DataFrame({"date": [20270101, 20280101], "amount": [1.234, 6], "segment": [1, np.nan]}),
        pd.Series([1.234, 6], pd.Index([1, 2], name="year"), name="payment"),
        pd.DataFrame({"t": ["0", "1", "2"], "amount": [0, 1.234, 6], "who": pd.Categorical(list("abb"))}).iloc[1:],
        pd.DataFrame({"amount": [1.234, 6]}, pd.to_datetime(["2027-01-01", "2028-01-01"])),
        pd.DataFrame({"t": [1, 2], "amount": [1.234, 6], "who": pd.Series(["\udc80", "b"], dtype=object)}),
        pa.table({"t": [1, 2], "amount": [1.234, 6]}),
    ],
)
def test_a_dataframe_may_hold_any_kind_of_cell(frame):
    assert read(frame) == [(1, 1.234), (2, 6)]


@pytest.mark.parametrize(
    ("amounts", "message"),
    [([5, np.nan], "it has no amount"), ([5, np.inf], "'inf' is too large"), ([5, True], "'True' is not a number")],
)
def test_a_bad_cell_of_a_dataframe_is_refused_by_its_position(amounts, message):
    with pytest.raises(CashFlowError, match=rf"counting rows from 0\), row 1: .*{message}"):
        value(pd.DataFrame({"t": [1, 2], "amount": amounts}))


def test_a_total_that_only_the_index_labels_is_refused():
    frame = pd.DataFrame({"t": [0, 1], "amount": [5, 6]})
    frame.loc["Total"] = frame.sum()
    with pytest.raises(CashFlowError, match="row 2: it has a time like a payment, but is labelled 'Total'"):
        value(frame)


def test_what_is_neither_a_file_nor_a_table_is_wrong_usage():
    with pytest.raises(UsageError, match="not list"):
        value([1, 2])
