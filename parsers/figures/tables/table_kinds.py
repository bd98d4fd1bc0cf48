"""Says which table a grid is, and whether it has one of the usual layouts.

Its columns count first, then its lead-in, its caption and the text before those. A caption ranks below a lead-in
because notices have printed one table under the caption of another.
"""

import re
from itertools import groupby, pairwise

from ....schemas.tables import ADJUSTED, AVERAGE, COMPOSITE, RATE_TABLES, TWENTY_FIVE_YEAR, WEIGHTED
from ..wording.labels import labels_in
from ..wording.series import (
    CORPORATE_BASIS,
    SEGMENT_COUNT,
    SEGMENT_TABLES,
    TREASURY_BASIS,
    Series,
    names_in,
    series_of_name,
)
from .headings import Headings
from .ragged import years_headed

# Recognised, but in none of our tables: both follow exactly from figures that are published.
CORRIDOR_LIMITS = "corridor limits"
ANNUAL_AVERAGES = "annual averages"
UNPUBLISHED_KINDS = (CORRIDOR_LIMITS, ANNUAL_AVERAGES)
# Histories of the composite corporate rate, which `ragged` reads.
COMPOSITES_BY_YEAR = "composite rates by year"
COMPOSITES_BESIDE_AVERAGES = "composite rates beside their averages"

_CORRIDOR_ROWS = re.compile(r"min(?:imum)?\d.*max(?:imum)?\d|min.*corridors.*max")
_LIMIT_THEN_AVERAGE = re.compile(r"(?:range|minimum|low|90%).{0,60}average")
_END_OF_LEAD_IN = 100  # letters


def table_kind(headings: Headings) -> str | None:
    """A rate table's name or one of the kinds above. AVERAGE stands for any table of 24-month rates."""
    grid = headings.grid
    if "corridors" in grid.lead_in[-_END_OF_LEAD_IN:] + grid.caption and _CORRIDOR_ROWS.search(grid.caption):
        return CORRIDOR_LIMITS
    if "annualaverage" in grid.caption:
        return ANNUAL_AVERAGES
    if not headings.segments and (kind := _kind_without_segments(headings)):
        return kind
    if not headings.segments and "segment" not in grid.columns:
        return None
    lead_in, captions = headings.lead_in.series, headings.captions[::-1]
    nearest = lead_in + captions if headings.leads_straight_in else captions + lead_in
    kind = _first_that_fits(nearest, headings) or _first_that_fits(
        [series for labels in headings.context for series in labels.series], headings
    )
    return AVERAGE.name if kind == ADJUSTED.name else kind


def _kind_without_segments(headings: Headings) -> str | None:
    named = {series.table for series in headings.captions}
    is_composite = COMPOSITE.name in named | {series.table for series in headings.lead_in.series}
    if is_composite and len(years_headed(headings)) > 1:
        return COMPOSITES_BY_YEAR
    has_composites = any(term.subject == "composite" for term in headings.head)
    if has_composites and WEIGHTED.name in named and len(headings.grid.of_kind("month")) > 1:
        return COMPOSITES_BESIDE_AVERAGES
    return WEIGHTED.name if WEIGHTED.name in named or high_percents_headed(headings) else None


def _first_that_fits(named: list[Series], headings: Headings) -> str | None:
    """Captions of adjusted rates often name the 25-year averages too, but only the adjusted rates have months."""
    tables = [series.table for series in named if series.table in SEGMENT_TABLES]
    if headings.grid.of_kind("month"):
        tables = [table for table in tables if table != TWENTY_FIVE_YEAR.name]
    return next(iter(tables), None)


def has_unadjusted_and_adjusted_columns(headings: Headings) -> bool:
    grid = headings.grid
    rows = len(grid.of_kind("month") or grid.of_kind("year"))
    is_wide = rows > 0 and len(grid.of_kind("number")) > (SEGMENT_COUNT + 1) * rows
    return is_wide and "adjusted" in grid.lead_in + grid.caption


def is_named_as_adjusted(headings: Headings) -> bool:
    lead_in = headings.lead_in.series[:1] if headings.leads_straight_in or not headings.captions else []
    named = [*lead_in, *headings.captions]
    return any(each.table == ADJUSTED.name for each in named) and not any(each.is_unadjusted for each in named)


def plan_years_of_every_row(headings: Headings) -> list[int]:
    """Those that the caption gives, or else the lead-in."""
    return labels_in(headings.head).years or headings.lead_in.years


def weighted_basis(headings: Headings) -> str:
    """By name, or else by the range: only the corporate one ends at 100%."""
    named = [series.basis for series in (*headings.captions[::-1], *headings.lead_in.series) if series.basis]
    by_range = [CORPORATE_BASIS if percent == 100 else TREASURY_BASIS for percent in high_percents_headed(headings)]
    return next(iter(named + by_range), TREASURY_BASIS)


def high_percents_headed(headings: Headings) -> list[int]:
    """The upper ends of the ranges, in the order of the headings."""
    percents = (term.number for term in (*headings.head, *headings.body) if term.subject == "range")
    return list(dict.fromkeys(percent for percent in percents if percent >= 100))


def heads_a_limit_first(headings: Headings) -> bool:
    """Whether an end of the range may stand to the left of its average."""
    return bool(_LIMIT_THEN_AVERAGE.search(headings.grid.caption))


def has_a_usual_layout(headings: Headings, kind: str | None) -> bool:
    """Whether each row is of one series, and is told from the other rows only by its month and its plan year."""
    if kind and kind not in RATE_TABLES:
        return True
    if kind in (None, TWENTY_FIVE_YEAR.name) or _compares_months(headings) or _has_labels_among_its_rows(headings):
        return False
    if kind == AVERAGE.name and has_unadjusted_and_adjusted_columns(headings):
        return not _has_adjusted_columns_first(headings)
    return kind == WEIGHTED.name or _has_a_column_for_each_segment(headings)


def _compares_months(headings: Headings) -> bool:
    lead_in = [] if headings.grid.of_kind("month") else headings.lead_in.months[-1:]
    return any(term.kind in ("change", "earlier") for term in (*lead_in, *headings.head, *headings.body))


def _has_labels_among_its_rows(headings: Headings) -> bool:
    """A segment or a series beside the rates, or a caption with a plan year between two rows."""
    beside = (term for term in headings.body if term.line in headings.rate_lines)
    between = (term for term in headings.body if term.line not in headings.grid.lines)
    return any(term.kind == "segment" or term.subject not in (None, "range") for term in beside) or any(
        term.kind == "year" for term in between
    )


def _has_adjusted_columns_first(headings: Headings) -> bool:
    names = [(name[0].line, series_of_name(name)) for name in names_in(headings.head)]
    pairs = ((left, right) for (line, left), (next_line, right) in pairwise(names) if line == next_line)
    is_wrapped = len({term.line for term in headings.segments}) > 1  # Then the order of the words says little.
    return not is_wrapped and any(left.table == ADJUSTED.name and right.is_unadjusted for left, right in pairs)


def _has_a_column_for_each_segment(headings: Headings) -> bool:
    if len({term.number for term in headings.segments}) < SEGMENT_COUNT - 1:  # A converter may put one further off.
        return False
    rates_a_line = [len(list(line)) for _, line in groupby(headings.grid.of_kind("number"), lambda cell: cell.line)]
    # A row's label that has wrapped, or has a line to itself, stands between the headings and the rates.
    last_heading = max((term.line for term in headings.head if term.kind == "segment"), default=headings.grid.last_line)
    below_headings = names_in([term for term in headings.head if term.line > last_heading])
    has_a_row_label = any(series_of_name(name).table in SEGMENT_TABLES for name in below_headings)
    return max(rates_a_line, default=0) <= SEGMENT_COUNT and not has_a_row_label
