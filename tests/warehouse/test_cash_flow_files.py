"""Cash-flow files as people save them: each gives the right payments, or is refused by its row and its cause."""

import codecs
import random
import re
import subprocess
import sys
from contextlib import suppress
from datetime import date
from itertools import combinations, permutations
from pathlib import Path

import pytest

from irs_rates.warehouse import CashFlowError, UsageError, Warehouse
from irs_rates.warehouse.cash_flows import payments as payments_module
from irs_rates.warehouse.cash_flows import sheet as sheet_module
from irs_rates.warehouse.cash_flows.headers import role_of

TIDY = "time,amount\n0.5,70000\n6,1250.5\n"
PAYMENTS = [(0.5, 70000), (6, 1250.5)]


def value(content, **options):
    Path("flows.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Warehouse().present_value("flows.csv", "2026-01-01", rates=[5, 6, 7], **options)


def read(content, **options):
    return [(row["time"], row["amount"]) for row in value(content, **options).payments.to_pylist()]


@pytest.mark.parametrize(
    "content",
    [
        *(TIDY.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TIDY.replace(",", "\t").encode("utf-16-be"),
        "Société\nt;amount\n0,5;70\xa0000 €\n6;1.250,50 €\n".encode("cp1252"),
        *(TIDY.replace(",", separator) for separator in (";", "\t", "|", ", ", "   ")),
        *(TIDY.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n,,\n", " \n \n")),
        TIDY.rstrip(),
        TIDY.replace("6,", "\u200e6\u200b,"),
        TIDY + "\x1a",
        "sep=:\n" + TIDY.replace(",", ":"),
        'Plan "A"; payments, by year\nValuation date,2026-01-01\n\n' + TIDY,
        ',,\n,AMOUNT, Time \n,"$70,000.00",.5\n,"$1,250.50 ",6.0\n',
        '"Time\n(years)","Cash flow\n(USD)"\n0.5,7E+04\n6,+1250.5\n',
        "Year,Cash\n,flow\n0.5,70000\n6,1250.5\n",
        'time, amount\n0.5, "70,000"\n6, "1,250.50"\n',
        'time,  amount\n0.5,  "70,000"\n6,   "1,250.50"\n',
        't,payment,comment\n0.5,70000,"Lee, B.\n12 Main St, Troy"\n6,1250.5,\n',
        "t,payment,comment\n0.5 years,70000\n6,1250.5,late\n",
        't,payment,comment\n0.5,70000,"two\nlines"\n6,1250.5,a 5" binder\n',
        "year,t,payment,amount\n2026,0.5,annuity,70000\n2032,6,lump sum,1250.5\n",
    ],
)
def test_the_same_payments_are_read_however_they_are_saved(content):
    assert read(content) == PAYMENTS


@pytest.mark.parametrize(
    ("written", "amount"),
    [
        ("73.500,00", 73500),
        ("1.234.567", 1234567),
        ("1 234,5", 1234.5),
        ("1'234.50", 1234.5),
        ("12,34,567.5", 1234567.5),
        ("0,125", 0.125),
        ("0.125", 0.125),
        ("1234.567", 1234.567),
        ("1,5E3", 1500),
        ("USD 500", 500),
        *((negative, -500) for negative in ("(500)", "500-", "\u2212500", "-$500", "$-500", "($500.00)", "$ (500)")),
        (" $-   ", 0),
    ],
)
def test_amounts_are_read_as_people_write_them(written, amount):
    assert read(f"time;amount\n1;{written}\n") == [(1, amount)]


def test_any_amount_in_any_locale_comes_back_exactly():
    chance = random.Random(13)
    amounts = [chance.randrange(-(10**size), 10**size) / 100 for size in range(1, 15) for _ in range(20)]
    for marks in (",.", ".,", " ,", "'."):
        for negative in ("-{}", "({})", "{}-"):
            figures = (f"${abs(each):,.2f}".translate(str.maketrans(",.", marks)) for each in amounts)
            cells = [negative.format(text) if each < 0 else text for each, text in zip(amounts, figures, strict=True)]
            assert [each for _, each in read("t\tamount\n" + "".join(f"1\t{cell}\n" for cell in cells))] == amounts


@pytest.mark.parametrize(
    ("written", "day"),
    [
        *(
            (written, date(2031, 7, 15))
            for written in (
                *("7/15/31", "07/15/2031", "15/07/2031", "15.7.2031", "15-Jul-31", "July 15, 2031", "20310715"),
                *("2031-07-15 00:00:00", "2031-07-15T09:30:00Z", "7/15/2031 12:00:00 AM", "48044", "48044.5"),
            )
        ),
        ("1/1/75", date(2075, 1, 1)),
        ("01.02.2031", date(2031, 2, 1)),
    ],
)
def test_dates_are_read_as_excel_writes_them(written, day):
    assert value(f"Payment date\tamount\n{written}\t1\n").payments["date"].to_pylist() == [day]


@pytest.mark.parametrize(
    ("content", "payments", "note"),
    [
        (TIDY + "Total,71250.5\n", PAYMENTS, "Left out, as a total: row 4"),
        (TIDY + ",71250.50\n", PAYMENTS, "Left out, as a total: row 4"),
        (TIDY + "Grand total:,99\n", PAYMENTS, "row 4 is 99.00, but the payments add up to 71,250.50"),
        ("who,t,amount\nA,0.5,70000\nA total,,70000\nB,6,1250.5\n", PAYMENTS, "as a total: row 3"),
        (TIDY + "6.5,71250.5\n", [*PAYMENTS, (6.5, 71250.5)], "Row 4 is the sum of the rows above"),
        (TIDY + "\nSource: the 2026 valuation\n", PAYMENTS, "no time and no amount: row 5"),
        (TIDY + '"Assets were $1,250,000"\n', PAYMENTS, "no time and no amount: row 4"),
        (TIDY + "6,1250.5\n", [*PAYMENTS, (6, 1250.5)], "repeats another's time and amount (see rows 3, 4)"),
        ("t,amount\nyears,($000)\n1,5\n", [(1, 5)], "not scaled"),
        ("t,amount\n-,USD\n1,5\n", [(1, 5)], "Row 2 was read as the columns' units"),
        *((f"Time ({unit}),amount\n18,5\n", [(1.5, 5)], "read as months") for unit in ("months", "mo", "m")),
        ("Time in months (end of month),amount\n18,5\n", [(1.5, 5)], "read as months"),
        ("Year (mid-year),amount\n1,5\n", [(1, 5)], "with nothing added"),
        ("year,amount\n26,5\n", [(26, 5)], "If 26 is a calendar year, give dates"),
        ("t,Monthly payment\n1,5\n", [(1, 5)], "counted as one payment"),
        ("t,amount ($bn)\n1,5\n", [(1, 5)], "not scaled"),
        ("Plan A\n\nYear 0,500\n" + TIDY, PAYMENTS, "Left out, as a title: rows 1, 3 ('Plan A')"),
        ("In thousands\n" + TIDY, PAYMENTS, "not scaled, though row 1 says 'In thousands'"),
        ("Valuation date:,1/1/2025\n" + TIDY, PAYMENTS, "as 2025-01-01, but 2026-01-01 was used"),
        ("t,amount,who\n1,5,A\n1,5,All\n", [(1, 5), (1, 5)], "though labelled like totals: row 3 ('All')"),
        ("t,amount,who\n1,5,A\n1,6,Plan total\n", [(1, 5), (1, 6)], "though labelled like totals: row 3"),
        ("t;amount\n0.5;1.250\n", [(0.5, 1.25)], "'1.250' (row 2) and its like was read as marking decimals"),
        ("t,amount,PV of payment\n1,5,4\n", [(1, 5)], "Not used: 'PV of payment'"),
        ('t,amount\n1,"70,000"\n', [(1, 70000)], "read as marking thousands"),
        ("t,amount\n1,70.125\n", [(1, 70.125)], "read as marking decimals"),
        ("t;amount\n0,5;70.125\n", [(0.5, 70125)], "decimal comma"),
        ("t,amount,lives\n1,70,125\n", [(1, 70)], "If it is one amount, put it in quotes"),
        ("date,amount\n1/2/2026,5\n", [(1 / 365, 5)], "read month first, though none proves it"),
        ("time,amount\n2031-01-01,5\n", [(5, 5)], "whole years from 2026-01-01"),
    ],
)
def test_what_was_assumed_is_said(content, payments, note):
    assert read(content) == payments
    assert note in " ".join(value(content).notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (TIDY + f"7,{text}\n", f"row 4: the amount '{text}' is not a number")
            for text in ("TBD", "NaN", "inf", "#REF!", "5%", "1.2k", "1.2.3", "--5", "(-5)", "(5", "5 6", "5²", "$")
        ),
        (TIDY + "7,1e999\n", "row 4: the amount '1e999' is too large"),
        (TIDY + "7,\n8\n", "row 4: it has no amount. If nothing is paid, write 0. See also row 5"),
        (TIDY + ",300\n", "row 4: it has no time"),
        (TIDY + "-,300\n", "row 4: the time '-' is not"),
        (TIDY + "7;300\n", "row 4: the time '7;300' is not"),
        (TIDY + "-1,300\n", "row 4: the time '-1' is before the valuation date"),
        (TIDY + TIDY, "row 4: it repeats the header"),
        (TIDY + '7,"1,5"\n', "row 4: '1,5' is no number with the decimal point"),
        (TIDY + "7,70,000\n", "row 4: it has more cells than the header"),
        ("t,amount,note\n1,5,x\n2,70,500\n", "row 3: '70,500' looks like one amount"),
        ("t,amount,note\n1,70,000\n", "row 2: '70,000' looks like one amount"),
        ("t,amount,note\n1,1250.5\n2,1,250,500\n", "row 3: it has more cells than the header"),
        ("t,amount,\n1,70,5\n", "row 2: '70,5' looks like one amount"),
        ('t,amount,note\n1,5,"open\n2,6,x\n', "row 2: a quotation mark is out of place or never closed"),
        ('t,amount,note\n1,5,"\n2,6,"\n3,7,x\n', "row 2: a quotation mark opens here"),
        ('who,t,amount\nAnn,1,5\n",2,6\n",3,7\n', "row 3: a quotation mark opens here"),
        ('t,who,amount\n1,Ann,5\n2,",6\n3,",7\n', "row 3: a quotation mark opens here"),
        ("who,t,amount\nAnn,1,5\nBo;2;6\n", "row 3: 'Bo;2;6' looks like a payment, but it is all in one cell"),
        ("Title\n\nyear,amount\n2026,5\n", "row 4: 2026 looks like a calendar year"),
        ("date,amount\n2026,5\n", "row 2: 2026 looks like a calendar year"),
        ("t\tamount\n5,125\t5\n", "If its comma marks decimals, give --decimal comma"),
        ("time,amount\n46023,5\n", "call the column 'date'"),
        *(
            (f"{name},amount\n5,100\n25,100\n", "could count years or months")
            for name in ("Time in years (end of month)", "Year (m)", "t (yrs/months)", "Time (mid-month)")
        ),
        ("Year,amount\nmonths,$\n5,100\n", "could count years or months"),
        ("Time (months),amount\n5 years,100\n", "could count years or months"),
        *((f"time ({unit}),amount\n30,5\n", "is not in years") for unit in ("days", "d", "qtrs", "half-years", "age")),
        ("t,amount\n1,5\n2,6\n3,7\n6,18\n", "row 5: its time and its amount are each the sum of those above"),
        ("t,amount,kind\n1,5,a\n2,5,a\n,10,lump sum paid\n", "row 4: it has no time"),
        ("date,amount\n1/1/27,5\n1/7/27,5\n", "row 3: '1/7/27' could have the month or the day first"),
        ("date,amount\n1/4/27,£5\n", "row 2: '1/4/27' could have the month or the day first"),
        ("date,amount\n12/31/25,5\n", "row 2: the date '12/31/25' is before the valuation date, 2026-01-01"),
        ("date,amount\n2027-02-29,5\n", "row 2: the date '2027-02-29' is not a date"),
        ("date,amount\nJan-27,5\n", "row 2: the date 'Jan-27' is not a date"),
        ("date,amount\n1/13/2027,5\n13/1/2027,5\n", "row 3: '13/1/2027' has the day first"),
        ("date;amount\n01/02/2027;5\n", "row 2: '01/02/2027' could have the month or the day first"),
        ("date,amount\n1/1/27,5\n1/2/27,5\n1/3/27,5\n", "row 3: '1/2/27' could have the month or the day first"),
        ("t;amount\n1;73.500\n", "row 2: the point in '73.500' could mark decimals or thousands"),
        ("t,amount\n1,$5\n2,€5\n", "row 3: '€5' is not in the currency of '$5'"),
        ("t,amount,segment\n1,5,4\n", "row 2: the segment '4' is not 1, 2 or 3"),
        ("who,t,amount\nA,1,5\nB,1,6\nTotal,1,11\n", "row 4: it has a time like a payment, but is labelled 'Total'"),
        ("0,100\n" + TIDY, "row 1: it looks like a payment, but it is above the header"),
        ("t,amount,payment\n1,5,6\n", "'amount' and 'payment' could each say how much"),
        ("t,date,amount\n1,2027-01-01,6\n", "'t' and 'date' could each say when"),
        ("t,amount,Amount\n1,5,6\n", "rename all but one"),
        ("time,value\n1,5\n", "a column for how much (amount, payment or cash flow); the nearest to one has 'time', "),
        ("1,5\n2,6\n", "needs a header row"),
        ("time,amount\n", "has a header but no payments"),
        ("time,amount\nTotal,0\n", "has a header but no payments"),
        ("\n \n", "is empty"),
        (TIDY.encode("utf-16")[:-1], "is not whole UTF-16 text"),
        (b"\x1f\x8b\x08\0\0", "neither CSV text nor"),
        (b"\xd0\xcf\x11\xe0", "old .xls workbook"),
        (b"PK\x03\x04", "is damaged"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(content, message):
    with pytest.raises(CashFlowError, match=f"^flows.csv.*{re.escape(message)}"):
        value(content)


@pytest.mark.parametrize(
    "content",
    [TIDY, "sep=,\n" + TIDY, "Years from valuation date,Expected payment\n1,5\n", "t,amount\n\n1,5\n\n\n"],
)
def test_a_plain_file_has_no_notes_but_the_conventions(content):
    assert [note.split()[0] for note in value(content).notes] == ["Each", "Times"]


def test_rows_keep_their_numbers_past_empty_and_short_ones():
    for ending in ("", "The end\n"):
        assert value(f"t,amount\n\n1,5\n\n\n2,6\n{ending}").payments["row"].to_pylist() == [3, 6]


def test_reading_a_file_does_without_pandas():
    """Importing it would take a third of the time that a million payments do."""
    Path("flows.csv").write_text('Plan A\ndate,amount,segment,who\n1/13/27,"$1,500.00",1,x\nTotal,1500\n')
    code = (
        "import sys; from irs_rates.warehouse import Warehouse\n"
        "Warehouse().present_value('flows.csv', '2026-01-01', rates=5); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_options_settle_what_is_ambiguous():
    assert read("t;amount\n1;73.500\n", decimal="comma") == [(1, 73500)]
    assert read("t;amount\n1;73.500\n", decimal="point") == [(1, 73.5)]
    assert read("date,amount\n02/01/2026,5\n", date_order="dmy") == [(1 / 365, 5)]
    assert read("date (dd/mm/yyyy),amount\n02/01/2026,5\n") == [(1 / 365, 5)]
    assert read("n,t,amount,Net\n1,2,3,4\n", time_column="N", amount_column="net") == [(1, 4)]
    with pytest.raises(UsageError, match="point or comma"):
        value(TIDY, decimal="dot")


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("time", "T|Time (yrs)|time_years|Payment year|Year of payment|Time to payment|Years from valuation date"),
        ("date", "DATE|PaymentDate|Date of payment|Due date [mm/dd/yyyy]"),
        ("amount", "Cash Flow|cash_flow_usd|CashFlows|Expected benefit payments ($)|Amount paid|Payments in year"),
        (None, "Birth date|Valuation date|Paid to date|Years of service|Payment #|Payment type|Discounted payment"),
        (None, "Amount (PV)|Number of payments|Segment rate|"),
    ],
)
def test_a_column_is_known_by_its_name(role, names):
    assert {name: role_of(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), role)


def test_a_file_past_a_limit_is_refused(monkeypatch):
    with Path("huge.csv").open("wb") as file:
        file.truncate(payments_module.MAX_MEGABYTES * 1_000_000 + 1)
    with pytest.raises(CashFlowError, match="the limit is 250 MB"):
        Warehouse().present_value("huge.csv", rates=5)
    monkeypatch.setattr(sheet_module, "MAX_ROWS", 2)
    assert read(TIDY) == PAYMENTS
    with pytest.raises(CashFlowError, match="the limit is 2 rows"):
        value(TIDY + "7,1\n")


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
def test_stray_quotation_marks_never_lose_a_payment(order):
    rows = [("who", "t", "amount"), ("Ann", "1", "5"), ("Bo", "2", "6"), ("Cy", "3", "7")]
    for first, second in combinations(range(3, 12), 2):
        cells = [row[at] for row in rows for at in order]
        cells[first], cells[second] = f'"{cells[first]}', f'{cells[second]}"'
        with suppress(CashFlowError):
            assert read("\n".join(",".join(cells[at : at + 3]) for at in range(0, 12, 3))) == [(1, 5), (2, 6), (3, 7)]


def test_no_damage_to_a_file_causes_a_crash():
    chance = random.Random(13)
    sound = (
        'Title\nt,amount,segment,note\n0.5,"$1,250.50",1,x\n6,(70),2,\nTotal,1180.5\n',
        "date;amount\n1/13/27;1,5\n",
    )
    outcomes = set()
    for _ in range(400):
        content = bytearray(chance.choice(sound).encode())
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 3)] = chance.choices(b'",;.\n\t -e90\xe9#', k=chance.randint(0, 2))
        try:
            outcomes.add(type(value(bytes(content)).present_value))
        except CashFlowError:
            outcomes.add(CashFlowError)
    assert outcomes == {float, CashFlowError}
