"""Every table and column, described once. Parquet schemas, suites and the data dictionary all come from here."""

from dataclasses import replace

from .columns import Column, Table
from .errors import UsageError
from .law import PERMISSIBLE_RANGE

# From nearest to furthest from what a notice prints.
STATUSES = ("printed", "corrected", "derived", "reference")


def _percent(name: str, description: str) -> Column:
    return Column(name, "number", description, "percent")


def _optional(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, nullable=True) for column in columns)


_DATA_MONTH = Column("month", "date", "The data month: the month whose market data the figure reflects (first day)")
_APPLICABLE_MONTH = Column("month", "date", "The applicable month: the month after the data month (first day)")
_MATURITY = Column("maturity", "number", "Time to the payment, 0.5 to 100 by 0.5", "years")
_PLAN_YEAR = Column("plan_year", "integer", "The calendar year in which the plan year begins")
_LAW = Column(
    "law",
    "string",
    "The act that first set this corridor for this plan year: MAP-21, HATFA, BBA, ARP, IIJA, or one that you add",
)
_BASIS = Column("basis", "string", "The monthly rate that is averaged", choices=tuple(PERMISSIBLE_RANGE))
_HIGH_PERCENT = Column("high_percent", "integer", "The high end of the range, in percent of the weighted average")
_SEGMENTS = (
    _percent("first_segment", "For payments due within 5 years"),
    _percent("second_segment", "For payments due in 5 to 20 years"),
    _percent("third_segment", "For payments due after 20 years"),
)
_PROVENANCE = (
    Column(
        "notice_id",
        "string",
        "The earliest notice held that prints the row. For a derived or reference row, the notice that it belongs with",
    ),
    Column(
        "status",
        "string",
        "Whether the row is as printed, corrected by an erratum, derived exactly from other figures, "
        "or taken from another official source",
        choices=STATUSES,
    ),
    Column("confirmed", "boolean", "Whether an independent recomputation gave the same figures"),
)
_APPLIES = Column(
    "applies",
    "string",
    "Whether a plan uses this law by default, only by election, or not at all",
    choices=("default", "by_election", "superseded"),
)

CURVE = Table(
    "yield_curve",
    "yield curve",
    "The monthly corporate bond yield curve, section 430(h)(2)(D)",
    (_DATA_MONTH, _MATURITY),
    (
        _percent(
            "rate",
            "The zero-coupon yield at this maturity, as printed. The regulation calls it compounded semiannually",
        ),
    ),
    _PROVENANCE,
    "data",
    point="maturity",
)
SPOT = Table(
    "spot_segment_rates",
    "spot segment rates",
    "Means of one month's curve over 0.5-5, 5.5-20 and 20.5-60 years",
    (_DATA_MONTH,),
    _SEGMENTS,
    _PROVENANCE,
    "data",
)
LUMP_SUM = Table(
    "minimum_present_value_rates",
    "minimum present value rates",
    "The lump-sum rates of section 417(e)(3): the spot rates, blended with the Treasury rate for 2008 to 2011",
    (_DATA_MONTH, replace(_PLAN_YEAR, nullable=True, description=f"{_PLAN_YEAR.description}; null for every year")),
    _SEGMENTS,
    _PROVENANCE,
    "data",
)
TREASURY = Table(
    "treasury_30_year_rates",
    "30-year Treasury rate",
    "The monthly rate of interest on 30-year Treasury securities",
    (_DATA_MONTH,),
    (_percent("rate", "The month's mean daily yield"),),
    _PROVENANCE,
    "data",
)
COMPOSITE = Table(
    "composite_corporate_rates",
    "composite corporate rate",
    "The monthly composite corporate bond rate, printed until December 2012",
    (_DATA_MONTH,),
    (_percent("rate", "The month's mean yield of the designated bond indices"),),
    _PROVENANCE,
    "data",
)
AVERAGE = Table(
    "average_segment_rates",
    "24-month average segment rates",
    "Means of the 24 preceding months' spot rates, before any corridor",
    (_APPLICABLE_MONTH,),
    _SEGMENTS,
    _PROVENANCE,
    "applicable",
)
ADJUSTED = Table(
    "adjusted_segment_rates",
    "adjusted segment rates",
    "The funding rates of section 430(h)(2)(C)(iv): 24-month averages held within the plan year's corridor",
    (_APPLICABLE_MONTH, _PLAN_YEAR, _LAW),
    _SEGMENTS,
    (_APPLIES, *_PROVENANCE),
    "applicable",
)
TRANSITIONAL = Table(
    "transitional_segment_rates",
    "transitional segment rates",
    "Funding rates for plan years 2008 and 2009: 24-month averages blended with the corporate weighted average",
    (_APPLICABLE_MONTH, _PLAN_YEAR),
    _SEGMENTS,
    _PROVENANCE,
    "applicable",
)
WEIGHTED = Table(
    "weighted_average_rates",
    "weighted average",
    "Four-year weighted averages and their permissible ranges, for current liability",
    (_APPLICABLE_MONTH, _BASIS),
    (
        _percent("rate", "The 48 preceding monthly rates, weighted 4, 3, 2, 1 by year, newest first"),
        _percent("range_low", "90% of the unrounded average"),
        _percent(
            "range_high", "The high end of the month's narrowest range: today 105% (Treasury) or 100% (corporate)"
        ),
    ),
    _PROVENANCE,
    "applicable",
)
RANGES = Table(
    "permissible_ranges",
    "permissible range",
    "Every range printed around a weighted average. Until August 2006 the Treasury average had two a month",
    (_APPLICABLE_MONTH, _BASIS, _HIGH_PERCENT),
    (
        _percent("range_low", "90% of the unrounded average"),
        _percent("range_high", "high_percent of the unrounded average"),
    ),
    _PROVENANCE,
    "applicable",
)
TWENTY_FIVE_YEAR = Table(
    "twenty_five_year_averages",
    "25-year averages",
    "Means of the 300 24-month averages ending the September before the plan year, before the 5% floor",
    (_PLAN_YEAR,),
    _SEGMENTS,
    _PROVENANCE,
)
POPULATIONS = (
    "unisex",
    *(f"{sex}_{group}" for sex in ("male", "female") for group in ("combined", "annuitant", "non_annuitant")),
)
MORTALITY = Table(
    "mortality_rates",
    "mortality table",
    "The static mortality tables of section 430(h)(3). The unisex one prices lump sums under section 417(e)(3)",
    (
        Column(
            "year", "integer", "The calendar year in which the valuation date falls, or the stability period begins"
        ),
        Column("population", "string", "Whose deaths the table describes", choices=POPULATIONS),
        Column("age", "integer", "Age in whole years, up to 120", "years"),
    ),
    (Column("probability", "number", "The probability of death within the year, as printed"),),
    _PROVENANCE,
    decimals=6,
    point="age",
)

_NOTICE = Column("notice_id", "string", "The notice, as the IRS cites it: 96-2, 2012-64. A ruling is RR-2007-67")
_DOCUMENT = Column("sha256", "string", "SHA-256 of the document, and its name in the archive")
_TABLE = Column("table", "string", "The rate table concerned")
_ROW_KEY = _optional(replace(_DATA_MONTH, description="The month, as that table means it"), _PLAN_YEAR, _LAW, _BASIS)
# Part of a row's key, but it stands last so that the columns of format 1 keep their places.
_RANGE_KEY = replace(_HIGH_PERCENT, nullable=True, description="Which range, for a row of permissible_ranges")
_MORTALITY_KEY = _optional(*MORTALITY.key)
_OR_A_PROBABILITY = ". For a mortality table it is a probability, not a percentage"
_ROW = Column(
    "row", "integer", "Numbers a notice's rows in printed_figures; a whole curve or mortality table is one row"
)
_COLUMN = Column("column", "string", "The rate table's column")
_CHECK = Column("check", "string", "The name of the check")
_AS_PRINTED = (
    Column("text", "string", "The figure as it stood"),
    Column("page", "integer", "The page, where the document has pages", nullable=True),
    Column("line", "integer", "The line: of the page in a PDF, otherwise of the file"),
)
_ABOUT_A_FIGURE = (
    *_optional(_NOTICE, _DOCUMENT, _ROW, _TABLE),
    *_ROW_KEY,
    *_optional(_MATURITY, _COLUMN),
    *_optional(
        _percent("printed", f"The figure checked{_OR_A_PROBABILITY}"), _percent("recomputed", "What the check expected")
    ),
)

NOTICES = Table(
    "notices",
    "notices",
    "One row for each notice in each document held",
    (_NOTICE, _DOCUMENT),
    notes=(
        Column(
            "data_month",
            "date",
            "Null for a notice that gives only 25-year averages or mortality tables",
            nullable=True,
        ),
        Column("applicable_month", "date", "The month after the data month", nullable=True),
        Column("bulletin", "string", "The Internal Revenue Bulletin that carries it, if known", nullable=True),
        Column(
            "origin",
            "string",
            "Downloaded, ingested from a file, or bundled: read from a third party's copy that is not in the archive",
            choices=("download", "file", "bundled"),
        ),
        Column("url", "string", "Where the document was downloaded", nullable=True),
        Column("file_name", "string", "The document's file name"),
        Column("last_modified", "string", "The site's Last-Modified time, ISO 8601 in UTC", nullable=True),
        Column("format", "string", "Told by content", choices=("text", "html", "pdf")),
        Column("engine", "string", "What read a PDF", nullable=True, choices=("pdfium", "pdfplumber", "both")),
        Column("parser_version", "integer", "The version of the parser that read it"),
        Column("remarks", "string", "What the parser noticed, as JSON; these also appear as findings"),
        Column(
            "stated_law", "string", "The corridors and floors that the notice's prose states, as JSON", nullable=True
        ),
        Column("first_applicable_month", "date", "The earliest, if the notice serves several months", nullable=True),
    ),
)
PRINTED_FIGURES = Table(
    "printed_figures",
    "printed figures",
    "Every figure as its document prints it, before any erratum",
    (_NOTICE, _DOCUMENT, _ROW,
     Column("position", "integer", "Numbers the figures of a row")),
    notes=(
        _TABLE,
        *_ROW_KEY,
        *_optional(_MATURITY),
        _COLUMN,
        _percent("value", f"The figure{_OR_A_PROBABILITY}"),
        *_AS_PRINTED,
        Column("printed_month", "date", "The month that the row is labelled with, if outvoted", nullable=True),
        Column("quoted", "boolean", "Whether it is only mentioned in passing; such a figure is not published"),
        _RANGE_KEY,
        Column("law_heading", "string", "How an adjusted table names its law: unnamed, ARP, or before ARP",
               nullable=True),
        Column("found", "boolean", "Whether it is a loose rate, which arithmetic placed in this row", nullable=True),
        *_MORTALITY_KEY,
    ),
)  # fmt: skip
LOOSE_RATES = Table(
    "loose_rates",
    "loose rates",
    "Every number that looks like a rate but stands in none of the usual forms, with what its passage names",
    (
        _NOTICE,
        _DOCUMENT,
        Column("passage", "integer", "Numbers a notice's sentences, lists and tables that have loose rates"),
        Column("position", "integer", "Numbers the loose rates of a passage"),
    ),
    notes=(
        _percent("value", "The rate, with all its decimals"),
        *_AS_PRINTED,
        *_optional(
            Column("names", "string", "The passage's subjects, months, plan years and cited notices, as JSON"),
            Column("quote", "string", "The passage's words. Both stand only beside its first rate"),
        ),
    ),
)
FINDINGS = Table(
    "findings",
    "findings",
    "What the checks found, and which of them could not run",
    (),
    notes=(
        _CHECK,
        Column(
            "severity",
            "string",
            "An error withholds; a warning publishes; not_run lacked inputs; info records",
            choices=("error", "warning", "not_run", "info"),
        ),
        *_ABOUT_A_FIGURE,
        Column("withheld", "boolean", "Whether the row concerned is absent from this version because of an error"),
        Column("message", "string", "The finding in words"),
        _RANGE_KEY,
        *_MORTALITY_KEY,
    ),
)
CHECKS = Table(
    "checks",
    "checks",
    "Each check that ran on each figure, with its arithmetic; `explain` prints these",
    (),
    notes=(
        _CHECK,
        Column("outcome", "string", "What the suite said", choices=("passed", "warning", "error")),
        *_ABOUT_A_FIGURE,
        Column("working", "string", "The arithmetic, laid out so that it can be redone by hand"),
        _RANGE_KEY,
        *_MORTALITY_KEY,
    ),
)

_OF_THE_DATA_MONTH = (CURVE, SPOT, LUMP_SUM, TREASURY, COMPOSITE)
_OF_THE_APPLICABLE_MONTH = (AVERAGE, ADJUSTED, TRANSITIONAL, WEIGHTED, RANGES)
RATE_TABLES = {table.name: table for table in (*_OF_THE_DATA_MONTH, *_OF_THE_APPLICABLE_MONTH, TWENTY_FIVE_YEAR)}
# Those whose figures notices print. `RATE_TABLES` are the ones in percent, which the monthly notices give.
FIGURE_TABLES = RATE_TABLES | {MORTALITY.name: MORTALITY}
TABLES = FIGURE_TABLES | {table.name: table for table in (NOTICES, PRINTED_FIGURES, LOOSE_RATES, FINDINGS, CHECKS)}
SEGMENTS = tuple(column.name for column in _SEGMENTS)
SEGMENT_TABLES = {name for name, table in RATE_TABLES.items() if table.values == _SEGMENTS}
# The monthly series behind each weighted average.
MONTHLY_RATES_OF = {"treasury_30_year": TREASURY, "corporate": COMPOSITE}


def find_table(typed: str) -> Table:
    """A table by its name or an unambiguous start of it."""
    name = typed.strip().lower().replace("-", "_")
    matches = [table for table in TABLES.values() if table.name.startswith(name)]
    if name == "m":  # It meant the lump-sum rates before there were mortality tables.
        return LUMP_SUM
    if len(matches) != 1:
        raise UsageError(f"there is no table {typed!r}; the tables are {', '.join(TABLES)}")
    return matches[0]


# The tables in which every row has a plan year.
NEED_A_PLAN_YEAR = (ADJUSTED.name, TRANSITIONAL.name, TWENTY_FIVE_YEAR.name)
