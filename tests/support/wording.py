"""A notice as blocks: from a reading's figures in our own prose, or from a real notice's text."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from irs_rates.flows.history import bundled_readings
from irs_rates.schemas.eras import FIRST_APPLICABLE_MONTH, high_percents, narrowest_high_percent
from irs_rates.schemas.months import month_name
from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.reference import TREASURY_CURVES, Reference, bundled_reference

SEGMENT_HEADS = ["First Segment", "Second Segment", "Third Segment"]
MARK = (
    "This is a test document of the irs-rates project, not an IRS publication. Its figures are real; its prose is ours."
)
FILLER = (
    "Nothing in this paragraph matters to a reader of rates. It is here to fill lines, so that tables and sentences "
    "fall across the ends of columns and pages, and it cites Notice 2007-81 and section 1.430(h)(2)-1(d) on the way."
)


class Block(NamedTuple):
    kind: str  # title, heading, paragraph, footnote or table
    content: object  # text, or a table's rows


@cache
def history():
    """The bundled rate notices."""
    return {reading.notice_id: reading for reading in bundled_readings() if not reading.is_on_mortality}


def newest_month():
    """The last applicable month of the bundled history, which grows."""
    return max(reading.applicable_month for reading in history().values() if reading.applicable_month)


def reference_without(*readings):
    """The reference series as they are for a notice newer than the release: with no copy of its figures."""
    full = bundled_reference()
    keys = {row.key for reading in readings for row in reading.rows if full.sources.get(row.key) != TREASURY_CURVES}
    parts = (full.values, full.curve_checksums, full.sources)
    return Reference(*({key: value for key, value in part.items() if key not in keys} for part in parts))


def with_values(reading, table, change, **labels):
    """The reading with `change` applied to the values of the matching rows; returning None drops the row."""
    rows = []
    for row in reading.rows:
        if row.key.table == table and not row.quoted and all(getattr(row.key, k) == v for k, v in labels.items()):
            if (values := change(list(row.values))) is None:
                continue
            figures = (each._replace(value=value) for each, value in zip(row.figures, values, strict=True))
            row = replace(row, figures=tuple(figure for figure in figures if figure.value is not None))
        rows.append(row)
    return replace(reading, rows=tuple(rows))


def plus(position, amount):
    return lambda values: [value + amount * (at == position) for at, value in enumerate(values)]


def _rates(row):
    return [show_rate(value) for value in row.values]


def _three(row):
    return "{}, {}, and {}".format(*_rates(row))


def blocks_of(reading):
    """The layout of the reading's own era."""
    rows = defaultdict(list)
    for row in reading.rows:
        rows[row.key.table, row.quoted].append(row)

    def of(table):
        return rows[table, False]

    blocks = [Block("title", f"Notice {reading.notice_id}"), Block("paragraph", MARK), Block("paragraph", FILLER)]
    blocks += _composites(of("composite_corporate_rates"))
    blocks += _weighted(reading, of("weighted_average_rates"), "corporate")
    if not reading.data_month or reading.applicable_month >= FIRST_APPLICABLE_MONTH:
        blocks += [Block("heading", "YIELD CURVE AND SEGMENT RATES"), Block("paragraph", FILLER)]
    for row in of("spot_segment_rates")[:1]:
        said = (
            f"Here the spot first, second, and third segment rates for {month_name(row.key.month)} are {_three(row)}."
        )
        blocks.append(Block("paragraph", said))
    for row in of("twenty_five_year_averages"):
        said = f"Means for the 25 years ending September 30, {row.key.plan_year - 1}, "
        said += "of the first, second, and third segment rates"
        blocks.append(Block("paragraph", f"{said} are {_three(row)} percent."))
    blocks += _funding(reading, of("average_segment_rates"), of("adjusted_segment_rates"))
    if transitional := of("transitional_segment_rates"):
        quote = "".join(
            f", at a corporate bond weighted average of {_rates(row)[0]} stated above,"
            for row in rows["weighted_average_rates", True]
        )
        body = [[str(row.key.plan_year), *_rates(row)] for row in transitional]
        blocks.append(Block("paragraph", f"The transitional segment rates{quote} come next:"))
        blocks.append(Block("table", [["For Plan Years Beginning in", *SEGMENT_HEADS], *body]))
    for row in of("treasury_30_year_rates"):
        said = f"Yield of 30-year Treasury securities for {month_name(row.key.month)} is {_rates(row)[0]} percent."
        blocks += [
            Block("heading", "30-YEAR TREASURY SECURITIES INTEREST RATES"),
            Block("paragraph", f"{FILLER} {said}"),
        ]
    blocks += _weighted(reading, of("weighted_average_rates"), "treasury_30_year")
    blocks += _lump_sums(of("minimum_present_value_rates"), rows["treasury_30_year_rates", True])
    blocks += [Block("heading", "DRAFTING INFORMATION"), Block("paragraph", "A program wrote this document.")]
    for row in of("yield_curve"):
        month = month_name(row.key.month)
        cells = [(f"{figure.maturity:.1f}", show_rate(figure.value)) for figure in row.figures]
        grid = [[cell for pair in cells[start::40] for cell in pair] for start in range(40)]
        blocks += [
            Block("heading", "Table I"),
            Block("heading", f"Monthly Yield Curve for {month} Derived from {month} Data"),
        ]
        blocks.append(Block("table", [["Maturity", "Yield"] * 5, *grid]))
    if earlier := of("spot_segment_rates")[1:]:
        body = [[*month_name(row.key.month).split(), *_rates(row)] for row in earlier]
        blocks += [
            Block("heading", "Historical Spot Segment Rates"),
            Block("table", [["Month", "Year", *SEGMENT_HEADS], *body]),
        ]
    return [*blocks, Block("footnote", "1 A footnote that mentions February 2024, 2020 and 5.00% to mislead a parser.")]


def _composites(rows):
    if len(rows) > 1:
        body = [[month_name(row.key.month), *_rates(row)] for row in rows]
        return [Block("heading", "Composite Corporate Bond Rates"), Block("table", [["Month", "Rate"], *body])]
    blocks = []
    for row in rows:
        said = f"Here the composite corporate bond rate for {month_name(row.key.month)} is {_rates(row)[0]} percent."
        blocks += [Block("heading", "CORPORATE BOND WEIGHTED AVERAGE INTEREST RATE"), Block("paragraph", said)]
    return blocks


def _weighted(reading, rows, basis):
    rows = [row for row in rows if row.key.basis == basis]
    name, top = ("Corporate Bond", "100%") if basis == "corporate" else ("30-Year Treasury", "105%")
    wider = [row for row in reading.rows if row.key.table == "permissible_ranges" and row.key.basis == basis]
    if rows and (wider or len(high_percents(basis, rows[0].key.month)) > 1):
        [row] = rows
        percents = (narrowest_high_percent(basis, row.key.month), *(each.key.high_percent for each in wider))
        head = [["Month", "Year", "Weighted Average", *(f"90% to {each}% Permissible Range" for each in percents)]]
        ranges = ("{} to {}".format(*_rates(each)[-2:]) for each in (row, *wider))
        body = [[*month_name(row.key.month).split(), _rates(row)[0], *ranges]]
    elif reading.data_month and reading.data_month.year >= 2018:
        head = [["For Plan Years Beginning In", f"{name} Weighted Average", f"Permissible Range 90% to {top}"]]
        body = [[month_name(row.key.month), _rates(row)[0], "{1} to {2}".format(*_rates(row))] for row in rows]
    else:
        head = [
            ["For Plan Years Beginning in", "", f"{name} Weighted Average", "Permissible Range", ""],
            ["Month", "Year", "", "90%", f"to {top}"],
        ]
        body = [[*month_name(row.key.month).split(), *_rates(row)] for row in rows]
    return (
        [Block("paragraph", "The four-year mean and its limits come next:"), Block("table", head + body)]
        if rows
        else []
    )


def _funding(reading, averages, adjusted):
    if adjusted and len(averages) == len(adjusted) and (len(averages) > 1 or not reading.data_month):
        head = [
            [
                "For Plan Years Beginning In",
                "Applicable Month",
                "24-Month Average Segment Rates Not Adjusted",
                "",
                "",
                "Adjusted 24-Month Average Segment Rates",
                "",
                "",
            ],
            ["", "", *SEGMENT_HEADS * 2],
        ]
        body = [
            [str(b.key.plan_year), month_name(b.key.month), *_rates(a), *_rates(b)]
            for a, b in zip(averages, adjusted, strict=True)
        ]
        return [
            Block("paragraph", "The 24-month figures, before and after the corridor, come next:"),
            Block("table", head + body),
        ]
    blocks = []
    for row in averages:
        blocks.append(
            Block("paragraph", f"The plain 24-month figures applicable for {month_name(row.key.month)} come next:")
        )
        blocks.append(Block("table", [["Applicable Month", *SEGMENT_HEADS], [month_name(row.key.month), *_rates(row)]]))
    tables = defaultdict(list)
    for row in adjusted:
        tables[_adjusted_caption(reading, row)].append(row)
    for caption, rows in tables.items():
        is_appendix = "Reflecting" in caption
        head = (
            ["", *SEGMENT_HEADS] if is_appendix else ["For Plan Years Beginning In", "Applicable Month", *SEGMENT_HEADS]
        )
        body = [[str(row.key.plan_year), month_name(row.key.month), *_rates(row)][is_appendix:] for row in rows]
        blocks += [Block("paragraph", "The 24-month figures within the corridor come next:"), Block("heading", caption)]
        blocks.append(Block("table", [head, *body]))
    return blocks


def _adjusted_caption(reading, row):
    plain, month = "Adjusted 24-Month Average Segment Rates", reading.applicable_month
    if row.key.month != month:
        return f"{plain} Reflecting {row.key.law} for Plan Years Beginning in {row.key.plan_year}"
    if (2014, 8) <= (month.year, month.month) <= (2015, 7):
        return f"{plain}, Based on the {row.key.law} Applicable Percentage of 25-Year Average Rates"
    return f"Pre-ARP {plain}" if row.key.law == "BBA" and (month.year, month.month) >= (2021, 4) else plain


def _lump_sums(rows, quotes):
    if not rows:
        return []
    month = month_name(rows[0].key.month)
    quote = "".join(
        f", taking into account a 30-year Treasury rate of {_rates(row)[0]} stated above," for row in quotes
    )
    head = "For Plan Years Beginning in" if rows[0].key.plan_year else "Month"
    return [
        Block("heading", "MINIMUM PRESENT VALUE SEGMENT RATES"),
        Block("paragraph", f"Minimum present value rates determined for {month}{quote} come next:"),
        Block("table", [[head, *SEGMENT_HEADS], *([str(row.key.plan_year or month), *_rates(row)] for row in rows)]),
    ]


def blocks_of_real_notice(text):
    blocks = []
    for line in filter(str.strip, text.split("---", 2)[2].replace("<br></br>", " ").splitlines()):
        if "|" in line:
            if blocks[-1].kind != "table":
                blocks.append(Block("table", []))
            if cells := [cell.strip() for cell in line.split("|") if cell.strip()]:
                blocks[-1].content.append(cells)
        elif line.startswith("# "):
            blocks.append(Block("title", line[2:]))
        else:
            is_footnote = re.match(r"(\[\d\]|\d|\*) [A-Z]", line)
            blocks.append(Block("footnote" if is_footnote else "heading" if line.isupper() else "paragraph", line))
    return [block for block in blocks if block.content]
